#include <flitloom/programs/devs/gateway.hpp>
