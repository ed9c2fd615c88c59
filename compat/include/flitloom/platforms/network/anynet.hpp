#include <flitloom/formats/anynet.hpp>
