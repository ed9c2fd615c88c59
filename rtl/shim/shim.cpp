// Joins a verilated router to Flitloom. FLITLOOM_VCS is 0 for a cut-through router.
#include <Vrouter.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <stdexcept>
#include <string>
#include <tuple>

#include "messages.hpp"

#if __has_include("pins.hpp")
#include "pins.hpp"
#else
#include <flitloom/rtl/pins.hpp>
#endif

#if VM_COVERAGE
#include <verilated_cov.h>
#endif

namespace {

using flitloom::PacketLabel;
using flitloom::PortPins;
using flitloom::Straps;
using flitloom::detail::rtl_ports;

constexpr unsigned flit_bits = FLITLOOM_FLIT_BITS;
constexpr unsigned lanes = std::max(FLITLOOM_VCS, 1);

constexpr std::uint64_t ones(unsigned bits) { return ~std::uint64_t{0} >> (64 - bits); }

/// A port of any width as an array of bits.
template <class Signal>
class Bits {
 public:
  Bits() = default;
  explicit Bits(const Signal& signal) { std::memcpy(words_.data(), &signal, sizeof signal); }

  [[nodiscard]] std::uint64_t get(unsigned at, unsigned bits) const {
    return (words_[at / 64] >> at % 64 | words_[at / 64 + 1] << 1U << (63 - at % 64)) & ones(bits);
  }

  void put(unsigned at, unsigned bits, std::uint64_t value) {
    words_[at / 64] |= (value & ones(bits)) << at % 64;
    words_[at / 64 + 1] |= (value & ones(bits)) >> 1U >> (63 - at % 64);
  }

  void store(Signal& signal) const { std::memcpy(&signal, words_.data(), sizeof signal); }

 private:
  std::array<std::uint64_t, sizeof(Signal) / 8 + 2> words_{};
};

/// Past 64 bits a flit repeats its value, rotated, so that a wrong bit anywhere shows in the value.
template <class Signal, class Value>
void drive(Signal& signal, unsigned width, Value value_of) {
  if (sizeof signal * 8 < rtl_ports * width) {
    throw std::runtime_error("a port is narrower than the pin contract says");
  }
  Bits<Signal> bits;
  for (unsigned port = 0; port < rtl_ports; ++port) {
    for (unsigned at = 0; at < width; at += 64) {
      bits.put(port * width + at, std::min(width - at, 64U),
               std::rotl(std::uint64_t{value_of(port)}, static_cast<int>(at / 64)));
    }
  }
  bits.store(signal);
}

template <class Signal>
std::array<std::uint64_t, rtl_ports> sense(const Signal& signal, unsigned width) {
  if (sizeof signal * 8 < rtl_ports * width) {
    throw std::runtime_error("a port is narrower than the pin contract says");
  }
  const Bits bits(signal);
  std::array<std::uint64_t, rtl_ports> values{};
  for (unsigned port = 0; port < rtl_ports; ++port) {
    const std::uint64_t first = bits.get(port * width, std::min(width, 64U));
    std::uint64_t wrong = 0;
    for (unsigned at = 64; at < width; at += 64) {
      const unsigned count = std::min(width - at, 64U);
      wrong |= (bits.get(port * width + at, count) ^ std::rotl(first, static_cast<int>(at / 64))) &
               ones(count);
    }
    values[port] = first ^ wrong;
  }
  return values;
}

std::uint64_t pack(const PacketLabel& label, const Straps& straps) {
  const auto place = [&](std::uint64_t node) {
    return node % straps.size_x | node / straps.size_x << 8U;
  };
  return place(label.destination) | place(label.source) << 16U | std::uint64_t{label.flits} << 32U |
         std::uint64_t{label.tag} << 40U;
}

PacketLabel unpack(std::uint64_t header, const Straps& straps) {
  const auto field = [&](unsigned at) { return static_cast<std::uint32_t>(header >> at & 0xffU); };
  const auto node = [&](unsigned at) {
    return field(at) < straps.size_x ? field(at) + field(at + 8) * straps.size_x : ~0U;
  };
  return {node(0), node(16), static_cast<std::uint32_t>(header >> 40U), field(32)};
}

struct Router {
  shim::Context context;
  Vrouter top{&context, "router"};
  std::uint64_t cycle = 0;

  void clock(const Straps& straps, bool reset, const PortPins* in, PortPins* out) {
#if FLITLOOM_VCS == 0
    auto [head_i, head_o, back_i, back_o] =
        std::tie(top.step_i, top.step_o, top.permission_i, top.permission_o);
#else
    auto [head_i, head_o, back_i, back_o] =
        std::tie(top.head_i, top.head_o, top.credit_i, top.credit_o);
#endif
    top.rst_ni = reset ? 0 : 1;
    top.straps_i = straps.x | straps.y << 8U | straps.size_x << 16U | straps.size_y << 24U |
                   std::uint64_t{straps.torus} << 32U | std::uint64_t{straps.bubble} << 33U;
    drive(head_i, 1, [&](unsigned port) { return in[port].head; });
    drive(back_i, lanes, [&](unsigned port) { return in[port].back; });
    drive(top.valid_i, lanes, [&](unsigned port) { return in[port].valid; });
    drive(top.data_i, flit_bits, [&](unsigned port) { return in[port].data; });
    drive(top.header_i, 64,
          [&](unsigned port) { return in[port].head ? pack(in[port].header, straps) : 0; });
    top.clk_i = 0;
    top.eval();
    top.clk_i = 1;
    top.eval();

    const auto head = sense(head_o, 1);
    const auto back = sense(back_o, lanes);
    const auto valid = sense(top.valid_o, lanes);
    const auto data = sense(top.data_o, flit_bits);
    const auto header = sense(top.header_o, 64);
    for (unsigned port = 0; port < rtl_ports; ++port) {
      out[port] = {head[port] != 0 ? unpack(header[port], straps) : PacketLabel(),
                   valid[port] != 0 ? data[port] : 0, valid[port], back[port], head[port] != 0};
    }
  }
};

void* create() {
  const auto lock = shim::lock_constructors();
  return new Router;
}

const char* clock_router(void* handle, const Straps* straps, bool reset, const PortPins* in,
                         PortPins* out) {
  Router& router = *static_cast<Router*>(handle);
  router.context.enter(router.cycle++);
  const char* fault = shim::attempt([&] { router.clock(*straps, reset, in, out); });
  shim::flush_output(true);
  return fault;
}

void write_coverage([[maybe_unused]] void* handle, [[maybe_unused]] const char* path) {
#if VM_COVERAGE
  try {
    static_cast<Router*>(handle)->context.coveragep()->write(path);
  } catch (const std::exception& error) {
    static_cast<void>(std::fprintf(stderr, "flitloom: %s\n", error.what()));
  }
#endif
}

void destroy(void* handle) {
  auto* router = static_cast<Router*>(handle);
  router->context.enter(router->cycle);
  const char* fault = shim::attempt([&] { router->top.final(); });
  shim::flush_output(true);
  if (fault != nullptr) {
    static_cast<void>(std::fprintf(stderr, "%s\n", fault));
  }
  delete router;
}

}  // namespace

extern "C" [[gnu::visibility("default")]] const flitloom::detail::RtlInterface flitloom_rtl_1 = {
    create, clock_router, write_coverage, destroy};
