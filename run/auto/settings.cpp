#include "auto/settings.hpp"

#include <dlfcn.h>

#include <cerrno>
#include <cstring>
#include <iomanip>
#include <sstream>

#include "protocol.hpp"

namespace rfrk::run {
namespace {

std::FILE* open_trace(const std::string& path) {
  // Every rank needs a file, so that all take the same branches. Only the first writes.
  std::FILE* file = std::fopen(is_first_rank() ? path.c_str() : "/dev/null", "we");
  if (file == nullptr) refuse("cannot write the trace " + path + ": " + std::strerror(errno));
  return file;
}

auto load_configuration(const std::string& path) {
  rfrk_symbol("RFRKSetOptions");  // loads librfrk, whose symbols the library needs
  void* library = dlopen(path.c_str(), RTLD_NOW);
  if (library == nullptr) refuse(std::string("cannot load the configuration: ") + dlerror());
  void* function = dlsym(library, "RFRKConfigure");
  if (function == nullptr) {
    refuse(path + " does not define int RFRKConfigure(RFRK rf, void* arkode_mem); in C++ it must " +
           "be extern \"C\"");
  }
  return reinterpret_cast<decltype(Settings::configure)>(function);
}

Settings read_settings() {
  const char* text = std::getenv(kOptionsVariable);
  std::istringstream words(text != nullptr ? text : "");
  Settings read;
  std::string trace;
  std::string config;
  for (std::string key, value; words >> std::quoted(key);) {
    if (key.rfind("rfrk.", 0) != 0) {
      refuse("RFRK_OPTIONS takes pairs such as rfrk.method observe, but has " + key + " for a key");
    }
    if (!(words >> std::quoted(value))) refuse("RFRK_OPTIONS has no value for " + key);
    if (key == "rfrk.method") {
      read.method = value;
    } else if (key == "rfrk.trace") {
      trace = value;
    } else if (key == "rfrk.config") {
      config = value;
    } else {
      read.options.insert(read.options.end(), {key, value});
    }
  }
  if (!config.empty()) read.configure = load_configuration(config);
  if (!trace.empty()) read.trace = open_trace(trace);
  return read;
}

}  // namespace

const Settings& settings() {
  // Never destroyed, since the program's own static objects may still integrate.
  static const auto* const all = new Settings(read_settings());
  return *all;
}

}  // namespace rfrk::run
