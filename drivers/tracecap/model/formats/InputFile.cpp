#include "model/formats/InputFile.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unicode/uchar.h>
#include <unicode/unistr.h>
#include <unistd.h>

#include <cstring>

#include "core/TraceCap_Require.hpp"

namespace TraceCap::model {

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
  if (startsWith("\xFF\xFE") || startsWith("\xFE\xFF")) {
    const auto converted = std::make_shared<std::string>();
    require(size <= INT32_MAX, path, " is UTF-16 and over 2 GB. Save it as UTF-8.");
    icu::UnicodeString(content.data(), static_cast<int32_t>(size / 2 * 2), "UTF-16")
        .toUTF8String(*converted);
    content = *converted;
    storage_ = converted;
  }
  if (startsWith("\xEF\xBB\xBF")) content.remove_prefix(3);
  source_.content = content;
}

std::string printable(std::string_view bytes) {
  icu::UnicodeString characters;
  for (size_t next = 0; next < bytes.size();) {
    const size_t first = next;
    UChar32 code = 0;
    U8_NEXT(bytes.data(), next, bytes.size(), code);
    // Older meshes name their groups in Latin-1, whose bytes are the code points.
    if (code < 0) {
      code = static_cast<unsigned char>(bytes[first]);
      next = first + 1;
    }
    characters.append(u_charType(code) == U_CONTROL_CHAR ? UChar32{'?'} : code);
  }
  std::string out;
  return characters.toUTF8String(out);
}

}  // namespace TraceCap::model
