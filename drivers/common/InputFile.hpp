#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace TraceCap {

/// What a parser reads, and the name that its errors give.
struct Source {
  std::string name;
  std::string_view content;
};

/// A file's bytes, mapped, so that the ranks of one machine share them; or after a byte-order
/// mark, its text as UTF-8.
class InputFile {
 public:
  explicit InputFile(const std::string& path);
  const Source& source() const { return source_; }

 private:
  std::shared_ptr<const void> storage_;
  Source source_;
};

/// The text as valid UTF-8 without control characters.
std::string printable(std::string_view bytes);

}  // namespace TraceCap
