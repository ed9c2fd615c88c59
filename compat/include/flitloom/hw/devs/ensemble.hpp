#include <flitloom/programs/devs/ensemble.hpp>
