// Every key of BookSim 2, with its default and what Flitloom does with it.
#pragma once

#include "foreign/assignments.hpp"

namespace flitloom::detail {

std::vector<ForeignKey> booksim_keys();

}  // namespace flitloom::detail
