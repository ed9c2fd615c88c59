#include <flitloom/formats/booksim.hpp>
