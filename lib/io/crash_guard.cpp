#include "lib/io/crash_guard.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>

namespace expodyn::io {
namespace {

std::string_view last_words;

void end_as_bad_input(int /*signal*/) {
  [[maybe_unused]] const auto written = write(STDERR_FILENO, last_words.data(), last_words.size());
  _exit(2);
}

}  // namespace

CrashGuard::CrashGuard(const std::string& error)
    : line_(fmt::format("{}: error: {}\n", program_invocation_short_name, error)) {
  last_words = line_;
  struct sigaction action {};
  action.sa_handler = end_as_bad_input;
  for (std::size_t k = 0; k < signals.size(); ++k) sigaction(signals.at(k), &action, &previous_.at(k));
}

CrashGuard::~CrashGuard() {
  for (std::size_t k = 0; k < signals.size(); ++k) sigaction(signals.at(k), &previous_.at(k), nullptr);
}

}  // namespace expodyn::io
