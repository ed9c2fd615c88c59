// The headers that most sources need. Of Flitloom's own, only the kernel's may be here: every
// layer sees this file, and the kernel is the lowest.
#pragma once

// SystemC declares sc_spawn only if this is defined when it is first included.
#define SC_INCLUDE_DYNAMIC_PROCESSES

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <chrono>
#include <cmath>
#include <condition_variable>
#include <deque>
#include <filesystem>
#include <flitloom/kernel/component.hpp>
#include <flitloom/kernel/exchange.hpp>
#include <flitloom/kernel/link.hpp>
#include <flitloom/kernel/simulation.hpp>
#include <flitloom/kernel/tally.hpp>
#include <fstream>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <numeric>
#include <optional>
#include <queue>
#include <set>
#include <span>
#include <sstream>
#include <string>
#include <systemc>
#include <thread>
#include <unordered_map>
#include <unordered_set>
#include <variant>
#include <vector>
