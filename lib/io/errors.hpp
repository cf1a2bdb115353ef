// The two ways in which Expodyn fails: bad input (exit status 2) and a limit (exit status 1).
#pragma once

#include <fmt/core.h>

#include <functional>
#include <string>
#include <utility>

#include "sparse_expm/types.hpp"

namespace expodyn {

using sparse_expm::InputError;
using sparse_expm::LimitError;

/// Receives a remark for the user that does not stop the work.
using Notice = std::function<void(const std::string&)>;

template <class... Arguments>
[[noreturn]] void refuse(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  throw InputError(fmt::format(format, std::forward<Arguments>(arguments)...));
}

template <class... Arguments>
[[noreturn]] void give_up(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  throw LimitError(fmt::format(format, std::forward<Arguments>(arguments)...));
}

}  // namespace expodyn
