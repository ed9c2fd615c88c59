// A schema as help text and as the manual's table.
#pragma once

#include <flitloom/config/key.hpp>
#include <string>

namespace flitloom::cli {

std::string key_reference_text(const Schema& schema);
std::string key_reference_markdown(const Schema& schema);

}  // namespace flitloom::cli
