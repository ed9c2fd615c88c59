#include <fmt/core.h>

#include <flitloom/platforms/detail/outcome.hpp>

namespace flitloom::detail {

void Outcome::plot(const std::string& title, const std::string& x_label, const std::string& y_label,
                   const std::vector<double>& x, const std::vector<double>& y) {
  const std::string prefix = "curves." + title + ".";
  details.insert(details.end(), {{prefix + "title", title},
                                 {prefix + "xLabel", x_label},
                                 {prefix + "yLabel", y_label},
                                 {prefix + "x", x},
                                 {prefix + "y", y}});
}

void Outcome::add_digest(std::uint64_t digest) {
  add("digest", fmt::format("{:016x}", digest));
  say("", "");
  say("Digest", fmt::format("{:016x}", digest));
}

}  // namespace flitloom::detail
