#include <flitloom/config/settings.hpp>
