// A waveform of the pins of Flitloom's own routers.
#include <fmt/core.h>

#include <algorithm>
#include <flitloom/rtl/detail/transactor.hpp>
#include <flitloom/testbench/detail/vcd_writer.hpp>
#include <flitloom/testbench/verification.hpp>
#include <map>

namespace flitloom {
namespace {

struct Signal {
  std::string name;
  unsigned bits;
};

constexpr std::size_t signals_in_group = 8;
using Values = std::array<std::uint64_t, signals_in_group>;

Values values_of(const PortPins& pins) {
  return {pins.head ? 1U : 0U, pins.header.source, pins.header.destination,
          pins.header.tag,     pins.header.flits,  pins.valid,
          pins.data,           pins.back};
}

std::array<Signal, signals_in_group> signals_of(const RouterDesign& design) {
  const auto* channels = std::get_if<VcDesign>(&design);
  const unsigned lanes = channels != nullptr ? channels->vcs : 1;
  return {Signal{channels != nullptr ? "head" : "step", 1},
          {"source", 32},
          {"destination", 32},
          {"tag", 24},
          {"flits", 16},
          {"valid", lanes},
          {"data", 64},
          {channels != nullptr ? "credit" : "permission", lanes}};
}

}  // namespace

std::string to_vcd(const RouterDesign& design, std::vector<WaveSample> samples, bool with_model) {
  const Topology& topology = detail::topology_of(design);
  const auto signals = signals_of(design);
  const std::vector<const char*> suffixes =
      with_model ? std::vector{"_i", "_o", "_o_model"} : std::vector{"_i", "_o"};
  std::ranges::sort(samples, {}, [](const WaveSample& sample) {
    return std::tuple(sample.cycle, sample.router, sample.port);
  });
  std::map<RouterId, std::size_t> first_signal;
  for (const WaveSample& sample : samples) {
    first_signal[sample.router] = 0;
  }

  detail::VcdWriter writer;
  std::size_t count = 0;
  for (auto& [router, first] : first_signal) {
    first = count;
    writer.open_scope(topology.router_name(router));
    for (unsigned port = 0; port < topology.ports(router); ++port) {
      writer.open_scope("port_" + topology.port_name({router, port}));
      for (const char* suffix : suffixes) {
        for (const Signal& signal : signals) {
          count = writer.declare(signal.name + suffix, signal.bits) + 1;
        }
      }
      writer.close_scope();
    }
    writer.close_scope();
  }

  for (const WaveSample& sample : samples) {
    std::size_t index =
        first_signal[sample.router] + sample.port * suffixes.size() * signals_in_group;
    const std::array groups = {sample.in, sample.out, sample.model};
    for (const PortPins& pins : std::span(groups).first(suffixes.size())) {
      for (const std::uint64_t value : values_of(pins)) {
        writer.set(sample.cycle, index++, fmt::format("{:b}", value));
      }
    }
  }
  return writer.text();
}

}  // namespace flitloom
