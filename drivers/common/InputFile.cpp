#include "common/InputFile.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unicode/uchar.h>
#include <unicode/ucnv.h>
#include <unicode/unistr.h>
#include <unistd.h>

#include <cstring>

#include "core/TraceCap_Require.hpp"

namespace TraceCap {

InputFile::InputFile(const std::string& path) : source_{path, {}} {
  using detail::require;
  const int descriptor = open(path.c_str(), O_RDONLY | O_NONBLOCK);
  require(descriptor >= 0, path, " cannot be opened: ", std::strerror(errno), ".");
  struct stat status {};
  const bool isFile = fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode);
  const auto size = static_cast<size_t>(status.st_size);
  void* bytes =
      isFile && size > 0 ? mmap(nullptr, size, PROT_READ, MAP_PRIVATE, descriptor, 0) : nullptr;
  close(descriptor);
  require(isFile, path, " is not a regular file.");
  require(size > 0, path, " is empty.");
  require(bytes != MAP_FAILED, path, " (", size, " bytes) does not fit in memory.");
  storage_ = std::shared_ptr<void>(bytes, [size](void* start) { munmap(start, size); });

  std::string_view content(static_cast<const char*>(bytes), size);
  const auto startsWith = [&](std::string_view mark) {
    return content.substr(0, mark.size()) == mark;
  };
  require(!startsWith("\x1F\x8B") && !startsWith("PK\x03\x04"), path,
          " is compressed, or a spreadsheet. Unpack it, or save it as text.");
  UErrorCode error = U_ZERO_ERROR;
  int32_t mark = 0;
  const auto length = static_cast<int32_t>(std::min<size_t>(size, INT32_MAX));
  if (const char* encoding = ucnv_detectUnicodeSignature(content.data(), length, &mark, &error)) {
    require(size <= INT32_MAX / 2, path,
            " is over 1 GB. Save it as UTF-8 without a byte-order mark.");
    const auto converted = std::make_shared<std::string>();
    icu::UnicodeString(content.data() + mark, length - mark, encoding).toUTF8String(*converted);
    content = *converted;
    storage_ = converted;
  }
  source_.content = content;
}

std::string printable(std::string_view bytes) {
  icu::UnicodeString characters =
      icu::UnicodeString::fromUTF8({bytes.data(), static_cast<int32_t>(bytes.size())});
  for (int32_t k = 0; k < characters.length(); ++k) {
    if (u_charType(characters[k]) == U_CONTROL_CHAR) characters.setCharAt(k, '?');
  }
  std::string out;
  return characters.toUTF8String(out);
}

}  // namespace TraceCap
