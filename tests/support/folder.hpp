// A folder for one test, and a way to see what something refuses.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <functional>

#include "lib/io/errors.hpp"
#include "lib/io/files.hpp"

namespace expodyn::test {

using testing::AllOf;
using testing::HasSubstr;

class Folder {
 public:
  Folder() {
    std::string name = testing::TempDir() + "expodyn é XXXXXX";  // a space and an accent in every path
    path_ = mkdtemp(name.data());
  }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder() { std::filesystem::remove_all(path_); }

  io::Path operator/(const std::string& name) const { return path_ / name; }

  io::Path write(const std::string& name, std::string_view content) const {
    std::filesystem::create_directories((path_ / name).parent_path());
    io::write_atomically(path_ / name, content);
    return path_ / name;
  }

 private:
  io::Path path_;
};

template <class Error = InputError>
std::string message_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return "nothing was thrown";
}

}  // namespace expodyn::test
