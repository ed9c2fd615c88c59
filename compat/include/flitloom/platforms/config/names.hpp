#include <flitloom/config/names.hpp>
