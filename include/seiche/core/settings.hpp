// Gives the members of a Params aggregate names, so that they can be listed and set from text.
#pragma once

#include <seiche/core/error.hpp>

#include <algorithm>
#include <charconv>
#include <clocale>
#include <concepts>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <limits>
#include <locale>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// With a decimal point, whatever the program's locale.
template <class Numeric>
Numeric parse_number(std::string_view key, std::string_view text) {
  const std::string digits{text.substr(text.starts_with('+') ? 1 : 0)};
  const char* const last = digits.data() + digits.size();
  if constexpr (std::integral<Numeric>) {
    Numeric value{};
    const auto [end, status] = std::from_chars(digits.data(), last, value);
    if (status == std::errc{} && end == last) return value;
    fail(key, " is '", text, "'; set it to a whole number, at most ", std::numeric_limits<Numeric>::max());
  } else {
    static auto* const classic = newlocale(LC_ALL_MASK, "C", nullptr);  // libc++ has no from_chars for a double.
    char* end = nullptr;
    const double value = strtod_l(digits.c_str(), &end, classic);
    if (!digits.empty() && end == last) return value;
    fail(key, " is '", text, "'; set it to a number without a unit, such as 0.5 or 2e-3");
  }
}

inline std::pair<std::string, std::string> split_assignment(std::string_view assignment) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string_view::npos) fail("'", assignment, "' has no value; write it as KEY=VALUE");
  return {std::string{assignment.substr(0, equals)}, std::string{assignment.substr(equals + 1)}};
}

}  // namespace detail

/// The name, the value and the meaning of one setting.
struct Setting {
  using Value = std::variant<double, std::int64_t, std::string>;

  std::string key{};
  Value value{};
  std::string meaning{};

  /// The value, as text that reads back exactly.
  [[nodiscard]] std::string text() const {
    if (const auto* real = std::get_if<double>(&value)) return detail::number(*real);
    return std::visit([](const auto& other) { return detail::text(other); }, value);
  }
};

/// A list of named references to variables, which must outlive it.
class Settings {
 public:
  template <class Numeric>
    requires(std::same_as<Numeric, double> || (std::integral<Numeric> && !std::same_as<Numeric, bool>))
  void bind(const std::string& key, Numeric& variable, std::string meaning) {
    using Stored = std::conditional_t<std::integral<Numeric>, std::int64_t, double>;
    add({key, std::move(meaning), [&variable] { return static_cast<Stored>(variable); },
         [&variable, key](std::string_view text) { variable = detail::parse_number<Numeric>(key, text); }});
  }

  /// Binds any text, such as the name of a file.
  void bind(const std::string& key, std::string& variable, std::string meaning) {
    add({key, std::move(meaning), [&variable] { return variable; },
         [&variable](std::string_view text) { variable = text; }});
  }

  /// Binds an enumeration, or a `bool`, whose values count from zero in the order of `names`.
  template <class Choice>
    requires(std::is_enum_v<Choice> || std::same_as<Choice, bool>)
  void bind(const std::string& key, Choice& variable, const std::vector<std::string>& names,
            const std::string& meaning) {
    add({key, detail::text(meaning, " (", names, ")"),
         [&variable, names] { return names.at(static_cast<std::size_t>(variable)); },
         [&variable, key, names](std::string_view text) {
           const auto found = std::ranges::find(names, text);
           if (found == names.end()) detail::fail(key, " is '", text, "'; set it to one of: ", names);
           variable = static_cast<Choice>(found - names.begin());
         }});
  }

  /// Binds the members of `params`, if it has a `describe(Settings&)`.
  template <class Params>
  void include(Params& params) {
    if constexpr (requires { params.describe(*this); }) params.describe(*this);
  }

  void set(std::string_view key, std::string_view text) {
    const auto found = std::ranges::find(bindings_, key, &Binding::key);
    if (bindings_.empty()) detail::fail("there is no setting '", key, "', nor any other; leave it out");
    if (found == bindings_.end()) detail::fail("there is no setting '", key, "'; use one of: ", keys());
    found->set(text);
  }

  [[nodiscard]] bool has(std::string_view key) const {
    return std::ranges::find(bindings_, key, &Binding::key) != bindings_.end();
  }

  [[nodiscard]] std::vector<std::string> keys() const {
    std::vector<std::string> all;
    all.reserve(bindings_.size());
    for (const Binding& binding : bindings_) all.push_back(binding.key);
    return all;
  }

  [[nodiscard]] std::vector<Setting> values() const {
    std::vector<Setting> all;
    all.reserve(bindings_.size());
    for (const Binding& binding : bindings_) all.push_back({binding.key, binding.get(), binding.meaning});
    return all;
  }

 private:
  struct Binding {
    std::string key;
    std::string meaning;
    std::function<Setting::Value()> get;
    std::function<void(std::string_view)> set;
  };

  void add(Binding binding) {
    if (has(binding.key)) {
      detail::fail("two settings are named '", binding.key, "'; rename one of them");
    }
    bindings_.push_back(std::move(binding));
  }

  std::vector<Binding> bindings_;
};

/// What every policy has: a name, and a `Params` aggregate with defaults.
template <class T>
concept Policy = std::copyable<T> && std::default_initializable<typename T::Params> && requires {
  { T::name } -> std::convertible_to<std::string_view>;
};

/// A policy may be made from its params and the number of particles per axis, from its params, or from nothing.
template <Policy Made>
Made make_policy(const typename Made::Params& params, int per_axis) {
  if constexpr (std::constructible_from<Made, const typename Made::Params&, int> && !std::is_aggregate_v<Made>) {
    return Made{params, per_axis};
  } else if constexpr (requires { Made{params}; }) {
    return Made{params};
  } else {
    static_assert(std::is_empty_v<typename Made::Params>,
                  "a policy with settings needs a constructor that takes its Params");
    return Made{};
  }
}

}  // namespace seiche::inline SEICHE_ABI
