#include <flitloom/programs/devs/atomic.hpp>
