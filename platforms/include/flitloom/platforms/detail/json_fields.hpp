// Puts a value with a dotted name into a JSON object, of nlohmann-json's.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace flitloom::detail {

template <class Json, class Variant>
void put_field(Json& object, std::string_view name, const Variant& value) {
  Json* place = &object;
  for (std::size_t from = 0; from <= name.size();) {
    const std::size_t end = std::min(name.find('.', from), name.size());
    place = &(*place)[std::string(name.substr(from, end - from))];
    from = end + 1;
  }
  std::visit(
      [&]<class T>(const T& held) {
        if constexpr (std::is_same_v<T, std::vector<double>>) {
          *place = Json::array();
          for (const double number : held) {
            const bool whole = number == std::floor(number) && std::abs(number) < 1e15;
            place->push_back(whole ? Json(static_cast<std::int64_t>(number)) : Json(number));
          }
        } else if constexpr (!std::is_same_v<T, std::monostate>) {
          *place = held;
        }
      },
      value);
}

}  // namespace flitloom::detail
