#include <flitloom/platforms/detail/model_kind.hpp>

namespace flitloom::detail {

std::string model_kind(Settings& settings, bool predicts) {
  for (const ModelKind& kind : model_kinds) {
    if (!settings.members(kind.table).empty()) {
      settings.default_to("model", std::string(kind.name));
    }
  }
  if (!predicts && settings.given("machine.kind") && !settings.given("program.file")) {
    settings.default_to("model", "machine");
  }
  return settings.get<std::string>("model");
}

}  // namespace flitloom::detail
