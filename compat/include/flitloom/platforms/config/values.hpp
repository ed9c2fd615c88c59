#include <flitloom/config/values.hpp>
