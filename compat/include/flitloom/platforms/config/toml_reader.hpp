#include <flitloom/config/toml_reader.hpp>
