// Every key of BookSim 2, with its default and what Flitloom does with it.
#pragma once

#include <span>
#include <string_view>

namespace flitloom::detail {

struct BooksimKey {
  enum class Status { modelled, only_default, output, stopping_rule, inert };

  std::string_view name;
  std::string_view fallback;
  Status status;
};

std::span<const BooksimKey> booksim_keys();

}  // namespace flitloom::detail
