#include <flitloom/programs/devs/coupled.hpp>
