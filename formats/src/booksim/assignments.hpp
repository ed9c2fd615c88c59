// The "key = value;" statements of a BookSim configuration, over BookSim's defaults.
#pragma once

#include <cstdint>
#include <flitloom/config/input_error.hpp>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "booksim/keys.hpp"

namespace flitloom::detail {

/// A value such as "hotspot({1,2},{3,1})".
struct Call {
  std::string name;
  std::vector<std::string> arguments;
};

/// All members throw InputError. Reading a key marks it as used.
class Assignments {
 public:
  struct Given {
    const BooksimKey* key;
    std::string text;
    Origin origin;
    bool used = false;
  };

  explicit Assignments(std::string source) : source_(std::move(source)) {}

  /// A later value replaces an earlier one.
  void parse(std::string_view text);
  void assign(std::string_view name, std::string_view text, const Origin& origin);

  /// A list with a value for each traffic class gives the first, since there is only one class.
  std::string text(std::string_view name);
  std::int64_t integer(std::string_view name, std::int64_t least, std::int64_t most);
  double number(std::string_view name);
  bool flag(std::string_view name) { return integer(name, 0, 1) == 1; }
  Call call(std::string_view name);

  /// These read a part of that key's value.
  [[nodiscard]] double number_in(std::string_view name, std::string_view text) const;
  [[nodiscard]] std::vector<std::int64_t> integers_in(std::string_view name, std::string_view text,
                                                      std::int64_t least, std::int64_t most) const;

  [[nodiscard]] Origin origin(std::string_view name) const;
  [[noreturn]] void refuse(std::string_view name, const std::string& why) const;

  [[nodiscard]] const std::map<std::string_view, Given>& given() const { return given_; }

 private:
  std::string source_;
  std::map<std::string_view, Given> given_;
};

}  // namespace flitloom::detail
