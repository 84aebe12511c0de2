#include "launcher/program.hpp"

#include <link.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>
#include <fstream>
#include <sstream>

namespace rfrk::run {
namespace {

std::string located(const std::string& name) {
  const char* path = std::getenv("PATH");
  if (name.find('/') != std::string::npos || path == nullptr) return name;
  std::istringstream folders(path);
  for (std::string folder; std::getline(folders, folder, ':');) {
    std::string file = (folder.empty() ? "." : folder).append("/").append(name);
    if (access(file.c_str(), X_OK) == 0) return file;
  }
  return "";
}

template <class Header>
bool read(std::ifstream& file, Header& header) {
  return static_cast<bool>(file.read(reinterpret_cast<char*>(&header), sizeof header));
}

/// An ELF file that names no loader.
bool is_fully_static(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  ElfW(Ehdr) elf{};
  if (!read(file, elf) || std::memcmp(elf.e_ident, ELFMAG, SELFMAG) != 0) return false;
  if (elf.e_phentsize != sizeof(ElfW(Phdr))) return false;
  file.seekg(static_cast<std::streamoff>(elf.e_phoff));
  for (int i = 0; i < elf.e_phnum; ++i) {
    ElfW(Phdr) segment{};
    if (!read(file, segment) || segment.p_type == PT_INTERP) return false;
  }
  return true;
}

}  // namespace

const char* obstacle_to_preloading(const std::string& name) {
  const std::string path = located(name);
  struct stat file {};
  if (stat(path.c_str(), &file) != 0) return nullptr;
  if (((file.st_mode & S_ISUID) != 0 && file.st_uid != getuid()) ||
      ((file.st_mode & S_ISGID) != 0 && file.st_gid != getgid())) {
    return "runs as another user or group, so the loader preloads nothing; link it to rfrk::auto";
  }
  return is_fully_static(path) ? "is linked statically; link it to SUNDIALS's shared libraries"
                               : nullptr;
}

}  // namespace rfrk::run
