// How a command ends.
#pragma once

#include <functional>
#include <string>

namespace expodyn::io {

enum ExitStatus { done = 0, could_not_finish = 1, bad_input = 2, disagreement = 3 };

struct Failure {
  ExitStatus status;
  std::string message;
};

/// What the exception being handled means for the user.
Failure current_failure();

/// Runs a command. An exception becomes one line on standard error and its exit status.
int run_command(const std::string& program, const std::function<int()>& command);

}  // namespace expodyn::io
