// Saves named values to a checkpoint and loads them again, through one function for both ways.
#pragma once

#include <seiche/archive/record_file.hpp>
#include <seiche/numerics/algebra.hpp>

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

class Archive;

/// It has state that outlives a step, and hands each part of that to `archive(name, part)`. When saving, the function
/// must change nothing.
template <class T>
concept Archivable = requires(T& value, Archive& archive) { value.archive(archive); };

namespace detail {

template <class T>
concept PlainNumber = std::integral<T> || Precision<T> || std::is_enum_v<T>;

template <class T>
inline constexpr bool storable = PlainNumber<T> || Archivable<T> || std::same_as<T, std::string> ||
                                 requires { requires T::SizeAtCompileTime > 0 && PlainNumber<typename T::Scalar>; };
template <class T>
inline constexpr bool storable<std::vector<T>> = storable<T> && std::default_initializable<T> && !std::same_as<T, bool>;
template <class T>
inline constexpr bool storable<std::optional<T>> = storable<T> && std::default_initializable<T>;

template <PlainNumber T>
using StoredAs = std::conditional_t<Precision<T> || std::same_as<T, char>, T, std::int64_t>;

}  // namespace detail

/// A number, an enumeration, a string, a `Point` or a fixed Eigen matrix, anything `Archivable`, or a `std::vector` or
/// a `std::optional` of those.
template <class T>
concept Storable = detail::storable<T>;

class Archive {
 public:
  explicit Archive(detail::RecordWriter& writer) : writer_{&writer} {}
  explicit Archive(detail::RecordReader& reader) : reader_{&reader} {}

  [[nodiscard]] bool loading() const { return reader_ != nullptr; }

  /// All of these ranks make the same calls. The root's values are saved, and every rank loads them.
  [[nodiscard]] const Communicator& communicator() const { return loading() ? reader_->ranks() : writer_->ranks(); }

  /// Always true when saving. Ask it of a value that older checkpoints lack.
  [[nodiscard]] bool has(std::string_view name) const { return !loading() || reader_->has(path(name)); }

  /// Saves `value` under `name`, or overwrites it with what was saved.
  template <Storable T>
  [[gnu::noinline, gnu::cold]] void operator()(std::string_view name, T& value) const {
    if constexpr (Archivable<T>) {
      Archive inner = within(name);
      value.archive(inner);
    } else if constexpr (detail::PlainNumber<T>) {
      numbers(name, std::span<T>{&value, 1});
    } else if constexpr (detail::Dense<T>) {
      numbers(name, std::span<typename T::Scalar>(value.data(), value.size()));
    } else if constexpr (requires { value.has_value(); }) {
      bool present = value.has_value();
      within(name)("present", present);
      if (present != value.has_value()) value = present ? T{std::in_place} : T{};
      if (value) within(name)("value", *value);
    } else if constexpr (detail::PlainNumber<typename T::value_type>) {
      using Item = typename T::value_type;
      if (loading()) value.resize(reader_->open(path(name), detail::type_letter<detail::StoredAs<Item>>));
      numbers(name, std::span<Item>{value});
    } else {
      std::size_t count = value.size();
      within(name)("count", count);
      if (loading() && count > reader_->size()) reader_->corrupt("a list is longer than the file");
      value.resize(count);
      for (std::size_t i = 0; i < count; ++i) within(name)(std::to_string(i), value[i]);
    }
  }

  /// The same archive, with `name/` before each name.
  [[nodiscard, gnu::noinline]] Archive within(std::string_view name) const {
    Archive inner = *this;
    inner.prefix_ = path(name) + '/';
    return inner;
  }

  /// For an array that is not contiguous: `visit(pass)` calls `pass(number)` on `count` variables of type `Stored`.
  template <class Stored, class Visit>
    requires(detail::type_letter<Stored> != '\0')
  void stream(std::string_view name, std::uint64_t count, const Visit& visit) const {
    if (!loading()) {
      writer_->begin(path(name), detail::type_letter<Stored>, count);
    } else if (const std::uint64_t held = reader_->open(path(name), detail::type_letter<Stored>); held != count) {
      refuse("holds ", held, " numbers as '", path(name), "', and ", count,
             " are needed; restart the program that wrote it");
    }
    visit([this](Stored& number) { loading() ? void(number = reader_->get<Stored>()) : writer_->put(number); });
  }

  /// When loading: throws an `Error` that goes on from "the checkpoint FILE". What follows a last "; " is the remedy.
  template <class... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    const std::string all = detail::text(parts...);
    const std::size_t remedy = all.rfind("; ");
    throw detail::Mismatch{reader_->source(), all.substr(0, remedy),
                           remedy < all.size() ? all.substr(remedy + 2) : "restart the program that wrote it"};
  }

  /// When loading: refuses values that contradict each other.
  void require(bool condition, std::string_view what) const {
    if (!condition && loading()) reader_->corrupt(detail::text(what, " cannot be right"));
  }

  /// For the library; one of the two is null.
  friend detail::RecordWriter* writer_of(const Archive& archive) { return archive.writer_; }
  friend detail::RecordReader* reader_of(const Archive& archive) { return archive.reader_; }

 private:
  [[nodiscard, gnu::noinline]] std::string path(std::string_view name) const { return prefix_ + std::string{name}; }

  template <class T>
  void numbers(std::string_view name, std::span<T> values) const {
    using Stored = detail::StoredAs<T>;
    stream<Stored>(name, values.size(), [&](const auto& pass) {
      for (T& value : values) {
        auto stored = static_cast<Stored>(value);
        pass(stored);
        if (loading()) value = static_cast<T>(stored);
      }
    });
  }

  detail::RecordWriter* writer_ = nullptr;
  detail::RecordReader* reader_ = nullptr;
  std::string prefix_;
};

namespace detail {

/// `Archive::stream` for `count` numbers that are spread over the ranks. When saving, each passes its own, which are
/// written rank after rank. When loading, each passes those that it wants, and uses `skip` for the others before them.
template <class Stored, class Visit>
void stream_parts(const Archive& archive, std::string_view name, std::uint64_t count, const Visit& visit) {
  archive.stream<Stored>(name, count, [&](const auto& pass) {
    if (!archive.loading()) writer_of(archive)->begin_parts();
    visit(pass);
    if (!archive.loading()) writer_of(archive)->end_parts();
  });
}

/// Does nothing when saving.
template <class Stored>
void skip(const Archive& archive, std::uint64_t count) {
  if (archive.loading()) reader_of(archive)->skip(count * sizeof(Stored));
}

/// Passes over a value that has no state, or had none when it was saved.
template <class T>
void archive_if_able(const Archive& archive, std::string_view name, T& value) {
  if constexpr (Archivable<T>) {
    if (archive.has(name)) archive(name, value);
  }
}

/// Saves `value`, or returns what was saved in its place.
template <Storable T>
T exchanged(const Archive& archive, std::string_view name, T value) {
  archive(name, value);
  return value;
}

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
