#include <flitloom/config/input_error.hpp>
