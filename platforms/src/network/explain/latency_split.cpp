#include "network/explain/latency_split.hpp"

#include <fmt/format.h>

#include <flitloom/config/detail/csv.hpp>

namespace flitloom::detail {
namespace {

std::string part_columns() {
  return fmt::format("{}_cycles\n", fmt::join(LatencyParts::names, "_cycles,"));
}

}  // namespace

void LatencySplit::Sum::add(const Journey& journey) {
  ++packets;
  flits += journey.delivery.packet.flits;
  latency_cycles += journey.delivery.cycle - journey.delivery.packet.generated;
  parts.add(journey.parts);
}

void LatencySplit::add(const Journey& journey) {
  all_.add(journey);
  if (!with_tables_) {
    return;
  }
  for (const Stay& stay : journey.stays) {
    ++routers_[stay.output.router].packets;
    routers_[stay.output.router].parts.add(stay.parts);
  }
  const Packet& packet = journey.delivery.packet;
  const std::uint64_t flow = std::uint64_t{packet.source} << 32U | packet.destination;
  if (flows_.size() < max_flows || flows_.contains(flow)) {
    flows_[flow].add(journey);
  } else {
    lacks_flows_ = true;
  }
}

void LatencySplit::report(Outcome& outcome) const {
  constexpr std::array labels = {
      "waiting at the source", "router pipelines",      "links",
      "serialisation",         "waiting for a channel", "waiting for a credit",
      "waiting for the switch"};
  outcome.explain("latency.packets", all_.packets);
  outcome.explain("latency.total_cycles", all_.latency_cycles);
  const auto packets = static_cast<double>(all_.packets);
  for (std::size_t part = 0; part < labels.size(); ++part) {
    const std::uint64_t cycles = all_.parts.cycles[part];
    outcome.explain(fmt::format("latency.{}_cycles", LatencyParts::names[part]), cycles);
    if (all_.packets > 0) {
      outcome.say(
          part == 0 ? "Latency split" : "",
          fmt::format("{:>8.2f} cycles {:>5.1f}%  {}", static_cast<double>(cycles) / packets,
                      100 * static_cast<double>(cycles) / static_cast<double>(all_.latency_cycles),
                      labels[part]));
    }
  }
}

Outcome::File LatencySplit::flows_file(std::string path,
                                       const std::shared_ptr<const LatencySplit>& split,
                                       bool has_hops) {
  return {std::move(path),
          "source,destination,packets,flits,mean_latency,latency_cycles," + part_columns(),
          [=](const std::function<void(std::string_view)>& write) {
            constexpr std::size_t piece_bytes = 1U << 16U;
            std::vector<std::pair<std::uint64_t, const Sum*>> rows;
            for (const auto& [flow, sum] : split->flows_) {
              rows.emplace_back(flow, &sum);
            }
            std::ranges::sort(rows);
            std::string text;
            for (const auto& [flow, sum] : rows) {
              fmt::format_to(
                  std::back_inserter(text), "{},{},{},{},{},{},{}{}\n", flow >> 32U,
                  flow & 0xffff'ffffU, sum->packets, sum->flits,
                  static_cast<double>(sum->latency_cycles) / static_cast<double>(sum->packets),
                  sum->latency_cycles,
                  fmt::join(
                      std::span(sum->parts.cycles).first(has_hops ? LatencyParts::names.size() : 1),
                      ","),
                  has_hops ? "" : ",,,,,,");
              if (text.size() > piece_bytes) {
                write(std::exchange(text, {}));
              }
            }
            write(text);
          }};
}

std::string LatencySplit::routers_text(const Topology& topology, bool has_hops) const {
  std::string text = "router,packets," + part_columns();
  for (RouterId router = 0; has_hops && router < routers_.size(); ++router) {
    std::vector<std::string> cells = {topology.router_name(router),
                                      std::to_string(routers_[router].packets)};
    for (const std::uint64_t cycles : routers_[router].parts.cycles) {
      cells.push_back(std::to_string(cycles));
    }
    text += csv_row(cells);
  }
  return text;
}

}  // namespace flitloom::detail
