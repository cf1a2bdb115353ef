#include "postprocess/checkpoint.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <bit>
#include <utility>

namespace expodyn::postprocess {
namespace {

constexpr std::string_view magic = "EXPODYN\n";

/// Every number is eight bytes, the least significant first.
template <class Number>
void put(std::string& out, Number value) {
  const auto bits = std::bit_cast<std::uint64_t>(value);
  for (unsigned shift = 0; shift < 64; shift += 8) out += static_cast<char>(bits >> shift);
}

class Reader {
 public:
  Reader(std::string_view bytes, const std::string& name) : rest_(bytes), name_(name) {}

  [[noreturn]] void damaged(const char* how) const {
    refuse("the checkpoint {} is damaged: {}; run again without --resume", name_, how);
  }

  std::string_view bytes(std::size_t length) {
    if (length > rest_.size()) damaged("it is cut short");
    const auto part = rest_.substr(0, length);
    rest_.remove_prefix(length);
    return part;
  }

  template <class Number>
  Number get() {
    std::uint64_t bits = 0;
    unsigned shift = 0;
    for (const char byte : bytes(8))
      bits |= std::uint64_t{static_cast<unsigned char>(byte)} << std::exchange(shift, shift + 8);
    return std::bit_cast<Number>(bits);
  }

  std::size_t length() {
    const auto number = get<std::size_t>();
    if (number > rest_.size() / 16) damaged("a count exceeds its size");
    return number;
  }

 private:
  std::string_view rest_;
  const std::string& name_;
};

}  // namespace

std::uint64_t checksum(std::string_view bytes) { return XXH64(bytes.data(), bytes.size(), 0); }

std::string encode(const Checkpoint& checkpoint) {
  std::string out(magic);
  put(out, checkpoint_version);
  put(out, checkpoint.fingerprint.size());
  for (const auto& [part, sum] : checkpoint.fingerprint) {
    put(out, part.size());
    out += part;
    put(out, sum);
  }
  put(out, checkpoint.step);
  for (const double value : {checkpoint.time, checkpoint.work, checkpoint.rate_work}) put(out, value);
  put(out, checkpoint.frame_interval);
  put(out, checkpoint.frames.size());
  for (const Frame& frame : checkpoint.frames) {
    put(out, frame.step);
    put(out, frame.time);
    put(out, frame.pieces);
  }
  for (const auto* values : {&checkpoint.u, &checkpoint.v}) {
    put(out, values->size());
    for (const auto& [id, value] : *values) {
      put(out, id);
      put(out, value);
    }
  }
  put(out, checksum(out));
  return out;
}

Checkpoint decode_checkpoint(std::string_view bytes, const std::string& name) {
  Reader in(bytes, name);
  if (in.bytes(magic.size()) != magic) in.damaged("it does not begin like one");
  const auto version = in.get<std::uint64_t>();
  const std::size_t body = bytes.size() - 8;
  if (Reader(bytes.substr(body), name).get<std::uint64_t>() != checksum(bytes.substr(0, body)))
    in.damaged("its checksum is wrong");
  if (version != checkpoint_version) {
    refuse("the checkpoint {} has format version {}, and this Expodyn reads up to {}; use a later one", name, version,
           checkpoint_version);
  }
  Checkpoint checkpoint;
  for (std::size_t parts = in.length(); parts > 0; --parts) {
    const std::string part(in.bytes(in.get<std::size_t>()));
    checkpoint.fingerprint[part] = in.get<std::uint64_t>();
  }
  checkpoint.step = in.get<Offset>();
  for (double* value : {&checkpoint.time, &checkpoint.work, &checkpoint.rate_work}) *value = in.get<double>();
  checkpoint.frame_interval = in.get<Offset>();
  if (checkpoint.step < 0 || checkpoint.frame_interval < 0) in.damaged("a count is negative");
  checkpoint.frames.resize(in.length());
  for (Frame& frame : checkpoint.frames) frame = {in.get<Offset>(), in.get<double>(), in.get<Offset>()};
  for (auto* values : {&checkpoint.u, &checkpoint.v}) {
    values->resize(in.length());
    for (auto& entry : *values) entry = {in.get<Offset>(), in.get<double>()};
  }
  return checkpoint;
}

void store_state(const integrate::LinearSystem& system, const integrate::State& state, Checkpoint& checkpoint) {
  const auto collect = [&](const Vector& values, const integrate::Ownership& ownership) {
    Vector pairs;
    for (Index i = 0; i < count(values); ++i) {
      if (ownership.owns(i)) pairs.insert(pairs.end(), {double(ownership.id[i]), values[i]});
    }
    pairs = system.team->gather(std::move(pairs));
    Checkpoint::Values all;
    for (std::size_t k = 0; k < pairs.size(); k += 2) all.emplace_back(static_cast<Offset>(pairs[k]), pairs[k + 1]);
    std::sort(all.begin(), all.end());
    return all;
  };
  checkpoint.time = state.time;
  checkpoint.work = state.work;
  checkpoint.rate_work = state.rate_work;
  checkpoint.u = collect(state.u, system.u_ownership);
  checkpoint.v = collect(state.v, system.v_ownership);
}

integrate::State restore_state(const integrate::LinearSystem& system, const Checkpoint& checkpoint,
                               const std::string& name) {
  const auto look_up = [&](const Checkpoint::Values& all, const integrate::Ownership& ownership) {
    Vector values(ownership.id.size());
    double owned = 0;
    for (Index i = 0; i < count(values); ++i) {
      const auto found = std::lower_bound(all.begin(), all.end(), std::pair(ownership.id[i], -HUGE_VAL));
      const bool present = found != all.end() && found->first == ownership.id[i];
      if (present) values[i] = found->second;
      if (ownership.owns(i)) owned += present ? 1 : HUGE_VAL;
    }
    if (system.team->sum(owned) != double(all.size()))
      refuse("cannot resume from {}: it holds other unknowns than this model has", name);
    return values;
  };
  return {checkpoint.time, look_up(checkpoint.u, system.u_ownership), look_up(checkpoint.v, system.v_ownership),
          checkpoint.work, checkpoint.rate_work};
}

}  // namespace expodyn::postprocess
