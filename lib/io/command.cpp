#include "lib/io/command.hpp"

#include <csignal>
#include <iostream>

#include "lib/io/errors.hpp"

namespace expodyn::io {

Failure current_failure() {
  try {
    throw;
  } catch (const InputError& error) {
    return {bad_input, error.what()};
  } catch (const std::bad_alloc&) {
    return {could_not_finish, "out of memory"};
  } catch (const std::exception& error) {
    return {could_not_finish, error.what()};
  }
}

int run_command(const std::string& program, const std::function<int()>& command) {
  std::signal(SIGXFSZ, SIG_IGN);  // a limit on file sizes is then an error with a message, like a full disk
  try {
    return command();
  } catch (const std::exception&) {
    const Failure failure = current_failure();
    std::cerr << program + ": error: " + failure.message + '\n';
    return failure.status;
  }
}

}  // namespace expodyn::io
