#include "formats/TraceCap_InputFile.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>

#include "detail/TraceCap_Message.hpp"

namespace TraceCap::model {
namespace {

void appendUtf8(unsigned code, std::string& out) {
  const int tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  const unsigned lead = tail == 0 ? 0 : 0xFF80U >> tail;
  out += static_cast<char>(lead | code >> (6 * tail));
  for (int k = tail - 1; k >= 0; --k) out += static_cast<char>(0x80U | (code >> (6 * k) & 0x3FU));
}

std::string fromUtf16(std::string_view bytes) {
  const size_t high = bytes[0] == '\xFE' ? 0 : 1;
  const auto unit = [&](size_t at) {
    return static_cast<unsigned char>(bytes[at + high]) * 256U +
           static_cast<unsigned char>(bytes[at + 1 - high]);
  };
  std::string out;
  for (size_t at = 2; at + 1 < bytes.size(); at += 2) {
    unsigned code = unit(at);
    if (code >> 10U == 0x36 && at + 3 < bytes.size()) {
      at += 2;
      code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit(at) & 0x3FFU);
    }
    appendUtf8(code, out);
  }
  return out;
}

/// The length of the well-formed UTF-8 character at the front, or 0.
size_t characterLength(std::string_view bytes) {
  const auto lead = static_cast<unsigned char>(bytes[0]);
  const size_t size = lead < 0x80 ? 1 : lead < 0xC0 ? 0 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (size < 2 || size > bytes.size()) return size == 1 ? 1 : 0;
  unsigned code = lead & (0x7FU >> size);
  for (size_t k = 1; k < size; ++k) {
    code = code << 6U | (static_cast<unsigned char>(bytes[k]) & 0x3FU);
  }
  std::string encoded;
  appendUtf8(code, encoded);
  return encoded == bytes.substr(0, size) && code < 0x110000 && code >> 11U != 0x1B ? size : 0;
}

}  // namespace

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
    const auto converted = std::make_shared<std::string>(fromUtf16(content));
    content = *converted;
    storage_ = converted;
  }
  if (startsWith("\xEF\xBB\xBF")) content.remove_prefix(3);
  source_.content = content;
}

std::string printable(std::string_view bytes) {
  std::string out;
  while (!bytes.empty()) {
    const size_t size = characterLength(bytes);
    const auto byte = static_cast<unsigned char>(bytes[0]);
    if (byte < 0x20 || byte == 0x7F || (size == 0 && byte < 0xA0)) {
      out += '?';
    } else if (size == 0) {
      appendUtf8(byte, out);
    } else {
      out += bytes.substr(0, size);
    }
    bytes.remove_prefix(std::max<size_t>(size, 1));
  }
  return out;
}

}  // namespace TraceCap::model
