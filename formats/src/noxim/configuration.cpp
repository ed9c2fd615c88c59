#include <fmt/core.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <bit>
#include <flitloom/config/names.hpp>
#include <flitloom/formats/detail/noxim.hpp>
#include <flitloom/hw/topology/lattice.hpp>

#include "foreign/translation.hpp"

namespace flitloom::detail {
namespace {

// Noxim wants almost every key. The defaults are the values of its default configuration.
constexpr std::array noxim_groups = {
    ForeignKeyGroup{
        ForeignKey::Status::modelled, "",
        "topology=MESH mesh_dim_x=4 mesh_dim_y=4 n_delta_tiles=8 buffer_depth=4 flit_size=32 "
        "n_virtual_channels=1 routing_algorithm=XY selection_strategy=RANDOM reset_time=1000 "
        "simulation_time=10000 stats_warm_up_time=1000 min_packet_size=8 max_packet_size=8 "
        "packet_injection_rate=0.01 probability_of_retransmission "
        "traffic_distribution=TRAFFIC_RANDOM traffic_table_filename traffic_hardcoded_filename "},
    ForeignKeyGroup{ForeignKey::Status::output, "",
                    "detailed show_buffer_stats verbose_mode trace_mode trace_filename "},
    ForeignKeyGroup{ForeignKey::Status::not_modelled, "",
                    "r2h_link_length r2r_link_length clock_period_ps routing_table_filename "
                    "dyad_threshold max_volume_to_be_drained Hubs RadioChannels use_winoc=false "
                    "use_wirxsleep winoc_dst_hops "},
};

/// Only the wireless hubs have values that are not scalars, and those are never looked into.
void parse_yaml(std::string_view text, const std::string& source, Assignments& assignments) {
  const auto origin_of = [&](const YAML::Mark& mark) {
    return Origin{source, static_cast<std::uint32_t>(std::max(mark.line + 1, 0))};
  };
  try {
    std::vector<YAML::Node> documents = YAML::LoadAll(assignments.without_titles(text, ':'));
    while (documents.size() > 1 && documents.back().IsNull()) {
      documents.pop_back();
    }
    if (documents.empty() || !documents[0].IsMap()) {
      throw InputError({source}, "a Noxim configuration has lines such as 'mesh_dim_x: 4'");
    }
    if (documents.size() > 1) {
      throw InputError(origin_of(documents[1].Mark()),
                       "a second YAML document starts here; keep one configuration in a file");
    }
    for (const auto& entry : documents[0]) {
      const YAML::Node value = entry.second;
      assignments.assign(entry.first.Scalar(),
                         value.IsScalar() ? value.Scalar()
                         : value.IsNull() ? ""
                         : value.IsMap()  ? "a table"
                                          : "a list",
                         origin_of(entry.first.Mark()));
    }
  } catch (const YAML::Exception& error) {
    throw InputError(origin_of(error.mark), "not valid YAML: " + error.msg);
  }
}

class NoximTranslator {
 public:
  explicit NoximTranslator(Translation& work) : work_(work), from_(work.from) {}

  void translate() {
    work_.notices.emplace_back(
        "Noxim's network and traffic run on Flitloom's virtual-channel router, whose timing "
        "differs "
        "from Noxim's");
    if (const auto wireless = from_.given().find("use_winoc");
        wireless != from_.given().end() &&
        match_name(wireless->second.text, Names{"true", "yes", "on", "y"})) {
      work_.notices.emplace_back(
          "use_winoc: wireless hubs are not modelled, so all packets take the wires");
    }
    network();
    work_.put("router.kind", "virtual-channel", "buffer_depth");
    work_.copy_integer("router.vc_depth", "buffer_depth");
    work_.copy_integer("router.vcs", "n_virtual_channels");
    work_.copy_integer("energy.flit_bits", "flit_size");
    lengths();
    traffic();
    phases();
  }

 private:
  /// Returns Noxim's name.
  std::string choose(const char* key, const char* cause, const Translation::Names& names) {
    const auto [theirs, ours] = work_.choose(cause, from_.text(cause), names);
    work_.put(key, ours, cause);
    return theirs;
  }

  void stand_in(const char* cause, const std::string& theirs, const char* ours) {
    work_.notices.push_back(
        fmt::format("{}: {} is not modelled, so {} takes its place", cause, theirs, ours));
  }

  void network() {
    const std::string topology = choose("network.topology", "topology",
                                        {{"MESH", "mesh"},
                                         {"BUTTERFLY", "butterfly"},
                                         {"OMEGA", "omega"},
                                         {"BASELINE", "butterfly"}});
    if (topology == "MESH") {
      sides_ = {from_.integer("mesh_dim_x", 1, Lattice::max_side),
                from_.integer("mesh_dim_y", 1, Lattice::max_side)};
      work_.put("network.size", sides_, "mesh_dim_x");
      mesh_routing();
      return;
    }
    if (topology == "BASELINE") {
      stand_in("topology", topology, "a butterfly");
    }
    const auto tiles =
        static_cast<std::uint32_t>(from_.integer("n_delta_tiles", 2, Topology::max_nodes));
    if (!std::has_single_bit(tiles)) {
      from_.refuse("n_delta_tiles", "it must be a power of two");
    }
    work_.put("network.radix", 2, "n_delta_tiles");
    work_.put("network.stages", std::countr_zero(tiles), "n_delta_tiles");
  }

  // Noxim's north is where the rows' numbers fall, and Flitloom's is where they rise.
  void mesh_routing() {
    if (!work_.is_overridden("router.routing") && !work_.is_overridden("router.table")) {
      if (same_name(from_.text("routing_algorithm"), "TABLE_BASED")) {
        from_.refuse(
            "routing_algorithm",
            "Noxim's routing tables are not read; give one of Flitloom's as router.table=FILE");
      }
      if (choose("router.routing", "routing_algorithm",
                 {{"XY", "dor"},
                  {"WEST_FIRST", "west-first"},
                  {"NORTH_LAST", "south-last"},
                  {"NEGATIVE_FIRST", "west-north-first"},
                  {"ODD_EVEN", "odd-even"},
                  {"DYAD", "odd-even"}}) == "DYAD") {
        stand_in("routing_algorithm", "DYAD", "ODD_EVEN");
      }
    }
    choose("router.selection", "selection_strategy",
           {{"RANDOM", "random"}, {"BUFFER_LEVEL", "credits"}, {"NOP", "neighbors-on-path"}});
  }

  void lengths() {
    constexpr std::int64_t most_lengths = 256;
    const std::int64_t shortest = from_.integer("min_packet_size", 1, 65535);
    if (from_.integer("max_packet_size", 1, 65535) < shortest) {
      from_.refuse("max_packet_size",
                   fmt::format("it must not be below min_packet_size, which is {}", shortest));
    }
    const std::int64_t longest = from_.integer(
        "max_packet_size", shortest, std::min<std::int64_t>(shortest + most_lengths - 1, 65535));
    Pairs mix;
    for (std::int64_t flits = shortest; flits <= longest; ++flits) {
      mix.push_back({flits, 1});
    }
    work_.put(mix.size() > 1 ? "traffic.packet_mix" : "traffic.packet_flits",
              mix.size() > 1 ? Value(mix) : Value(shortest), "min_packet_size");
  }

  void traffic() {
    constexpr const char* cause = "traffic_distribution";
    const auto [theirs, ours] = work_.choose(cause, from_.text(cause),
                                             {{"TRAFFIC_RANDOM", "uniform"},
                                              {"TRAFFIC_TRANSPOSE1", "anti-transpose"},
                                              {"TRAFFIC_TRANSPOSE2", "transpose"},
                                              {"TRAFFIC_BIT_REVERSAL", "bit-reversal"},
                                              {"TRAFFIC_SHUFFLE", "perfect-shuffle"},
                                              {"TRAFFIC_BUTTERFLY", "butterfly"},
                                              {"TRAFFIC_TABLE_BASED", ""},
                                              {"TRAFFIC_HARDCODED", ""}});
    if (theirs == "TRAFFIC_HARDCODED") {
      work_.copy_path("traffic.trace", "traffic_hardcoded_filename");
    } else if (theirs == "TRAFFIC_TABLE_BASED") {
      work_.copy_path("traffic.table", "traffic_table_filename");
      work_.copy_integer("traffic.table_start", "reset_time");
      work_.put("traffic.packet_rate", from_.number("packet_injection_rate"),
                "packet_injection_rate");
    } else {
      if (ours.ends_with("transpose") && (sides_.empty() || sides_[0] != sides_[1])) {
        from_.refuse(cause, theirs + " is modelled only on a square mesh");
      }
      work_.put("traffic.pattern", ours, cause);
      injection();
    }
  }

  // A source sends with one chance after a pause, and with another after a packet. That is a burst
  // of a packet in every cycle. As on Noxim's command line, a new load sets both chances.
  void injection() {
    constexpr const char* first = "packet_injection_rate";
    constexpr const char* next = "probability_of_retransmission";
    const double after_pause = from_.number(first);
    const bool new_load = work_.is_overridden("traffic.flit_rate") ||
                          work_.is_overridden("traffic.packet_rate") ||
                          work_.is_overridden("traffic.load_percent") ||
                          (from_.origin(first).source == Origin::command_line &&
                           from_.origin(next).source != Origin::command_line);
    const double after_packet =
        from_.text(next).empty() || new_load ? after_pause : from_.number(next);
    if (new_load && !from_.text(next).empty() && from_.number(next) != from_.first_number(first)) {
      work_.notices.push_back(
          fmt::format("a new load also replaces {}, as in Noxim, so there are no bursts", next));
    }
    if (after_packet == after_pause) {
      work_.put("traffic.process", "bernoulli", first);
      work_.put("traffic.packet_rate", after_pause, first);
      return;
    }
    if (!(after_pause > 0 && after_pause <= 1 && after_packet >= 0 && after_packet < 1)) {
      from_.refuse(next,
                   fmt::format("it must be from 0 to below 1, and {} above 0 and up to 1", first));
    }
    work_.put("traffic.process", "on-off", next);
    work_.put("traffic.pause_cycles", 1 / after_pause, first);
    work_.put("traffic.burst_cycles", 1 / (1 - after_packet), next);
    work_.put("traffic.packet_rate", after_pause / (1 + after_pause - after_packet), first);
  }

  void phases() {
    const std::int64_t cycles = from_.integer("simulation_time", 1, 1'000'000'000'000);
    const std::int64_t warmup = from_.integer("stats_warm_up_time", 0, cycles - 1);
    work_.put("run.warmup", warmup, "stats_warm_up_time");
    work_.put("run.cycles", cycles - warmup, "simulation_time");
  }

  Translation& work_;
  Assignments& from_;
  Integers sides_;  // Of a mesh.
};

}  // namespace

std::vector<std::string> read_noxim(std::string_view text, std::span<const std::string> overrides,
                                    Settings& settings, UnknownKeys unknown) {
  Translation work{
      {"Noxim", keys_of(noxim_groups), settings.source(), unknown == UnknownKeys::refuse},
      settings};
  parse_yaml(text, settings.source(), work.from);
  if (work.from.given().empty()) {
    throw InputError({settings.source()},
                     "a YAML file is read as Noxim's, but this has none of its keys");
  }
  work.take_overrides(overrides);
  NoximTranslator(work).translate();
  return work.finish();
}

}  // namespace flitloom::detail
