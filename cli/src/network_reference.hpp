// What each kind of network can do, as help text and as the manual's table.
#pragma once

#include <string>

namespace flitloom::cli {

std::string network_reference_text();
std::string network_reference_markdown();

}  // namespace flitloom::cli
