#include <flitloom/config/key.hpp>
