#include <flitloom/config/input_error.hpp>

namespace flitloom {

InputError::InputError(const Origin& origin, const std::string& message)
    : std::runtime_error(origin.source +
                         (origin.line > 0 ? ":" + std::to_string(origin.line) : "") + ": " +
                         (origin.spelling.empty() ? "" : origin.spelling + " sets ") + message) {}

}  // namespace flitloom
