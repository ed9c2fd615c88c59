#include "sweep/fields.hpp"

#include <algorithm>
#include <flitloom/config/detail/numbers.hpp>
#include <map>

#include "sweep/axes.hpp"
#include "sweep/estimate.hpp"

namespace flitloom::cli {

std::optional<double> value_of(const Design& design, const std::string& field) {
  if (is_of_curve(field)) {
    return design.replicas().size() < 2 ? std::nullopt
           : field == "knee"            ? design.knee()
           : field == "saturation"
               ? design.saturation()
               : design.saturation(field == "saturation_gb_per_s" ? "/gb_per_s"
                                                                  : "/energy_pj_per_byte");
  }
  const std::string pointer = pointer_to(field);
  const std::vector<const Point*> own = design.own_points();
  if (const auto result = estimate(own, pointer.c_str())) {
    return result->mean;
  }
  for (const std::string& assignment : design.overrides) {
    if (key_of(assignment) == field) {
      return detail::to_number<double>(std::string_view(assignment).substr(field.size() + 1));
    }
  }
  const Json& report = own.front()->report;
  const Json::json_pointer path((field == "run_seconds" ? "/engine" : "/config") + pointer);
  return report.contains(path) && report[path].is_number()
             ? std::optional(report[path].get<double>())
             : std::nullopt;
}

std::string label_of(const std::string& field) {
  static const std::map<std::string, std::string> labels = {
      {"accepted_flit_rate", "Accepted rate (flits per node and cycle)"},
      {"area_um2", "Area (square micrometres)"},
      {"buffer_bits", "Buffers (bits)"},
      {"clock_ghz", "Clock rate (GHz)"},
      {"completion_cycles", "Completion (cycles)"},
      {"completion_ns", "Completion (ns)"},
      {"energy.pj_per_byte", "Estimated energy (pJ a byte)"},
      {"energy_pj_per_byte", "Energy (pJ a byte)"},
      {"gb_per_s", "Throughput (GB/s)"},
      {"greedy_bytes_per_cycle", "Greedy throughput (bytes a cycle)"},
      {"knee", "Knee (flits per node and cycle)"},
      {"latency.mean", "Mean latency (cycles)"},
      {"latency.p99", "99th percentile of latency (cycles)"},
      {"latency_ns", "Mean latency (ns)"},
      {"power_mw", "Power (mW)"},
      {"round_trip.mean", "Mean round trip (cycles)"},
      {"round_trip.mean_ns", "Mean round trip (ns)"},
      {"round_trip_ns", "Mean round trip (ns)"},
      {"run_ns", "Run time (ns)"},
      {"saturation", "Saturation (flits per node and cycle)"},
      {"saturation_gb_per_s", "Saturation (GB/s)"},
      {"saturation_pj_per_byte", "Energy at saturation (pJ a byte)"},
      {"transfers.bytes_per_cycle", "Throughput (bytes a cycle)"},
      {"transfers.gb_per_s", "Throughput (GB/s)"},
  };
  const auto found = labels.find(field);
  return found == labels.end() ? field : found->second;
}

std::string field_at(std::string_view pointer) {
  std::string field(pointer.substr(1));
  std::ranges::replace(field, '/', '.');
  return field;
}

std::string pointer_to(const std::string& field) {
  std::string pointer = "/" + field;
  std::ranges::replace(pointer, '.', '/');
  return pointer;
}

const Names& curve_fields() {
  static const Names fields = {"saturation", "saturation_gb_per_s", "saturation_pj_per_byte",
                               "knee"};
  return fields;
}

bool is_of_curve(const std::string& field) { return std::ranges::count(curve_fields(), field) > 0; }

const Names& cost_fields() {
  static const Names fields = {"area_um2",
                               "clock_ghz",
                               "power_mw",
                               "latency_ns",
                               "gb_per_s",
                               "energy_pj_per_byte",
                               "run_ns",
                               "round_trip_ns",
                               "saturation_gb_per_s",
                               "saturation_pj_per_byte"};
  return fields;
}

bool is_cost(const std::string& field) {
  return field.starts_with("cost.") || std::ranges::count(cost_fields(), field) > 0;
}

}  // namespace flitloom::cli
