// For another library's parser that does not survive every damaged file.
#pragma once

#include <array>
#include <csignal>
#include <string>

namespace expodyn::io {

/// While it lives, a crash ends the process with this error and the status of bad input. Only one may live at a time.
class CrashGuard {
 public:
  explicit CrashGuard(const std::string& error);
  CrashGuard(const CrashGuard&) = delete;
  CrashGuard& operator=(const CrashGuard&) = delete;
  ~CrashGuard();

 private:
  static constexpr std::array signals{SIGSEGV, SIGBUS, SIGFPE};
  std::string line_;
  std::array<struct sigaction, signals.size()> previous_{};
};

}  // namespace expodyn::io
