#include <flitloom/config/text_file.hpp>
