// The kernels as Python sees them.
// Their callers are core.py, native_optimal_weights.py, mmse_integral.py and centralized_mmse.py.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <memory>
#include <set>
#include <stdexcept>

#include "apg.hpp"
#include "centralized_mmse.hpp"
#include "downlink.hpp"
#include "mmse_integral.hpp"
#include "sum_se.hpp"
#include "targets.hpp"
#include "validity.hpp"

namespace nb = nanobind;

namespace cellfree {
namespace {

template <class T>
using Array = nb::ndarray<T, nb::c_contig, nb::device::cpu>;
using Input = Array<const double>;
using Output = Array<double>;
using Mask = std::optional<Array<const bool>>;
using Pilots = Array<const std::int64_t>;
using Radio = std::tuple<double, double, double>;

template <class T>
Index size_of(const Array<T>& array) {
    return static_cast<Index>(array.size());
}

template <class T>
T* exactly(const Array<T>& array, Index size) {
    if (size_of(array) != size) throw std::invalid_argument("an array has the wrong size");
    return array.data();
}

// The part for one of `count` networks, of an array that has one for each or one for all.
template <class T>
T* part_of(const Array<T>& array, Index size, Index index, Index count) {
    return size_of(array) == size ? array.data() : exactly(array, size * count) + index * size;
}

struct Stack {
    Input gain;
    Pilots pilots;
    Mask serving;
    Radio radio;

    [[nodiscard]] Index length(std::size_t from_last) const {
        if (gain.ndim() < 2 || gain.size() == 0)
            throw std::invalid_argument("the gains are no matrix");
        return static_cast<Index>(gain.shape(gain.ndim() - from_last));
    }
    [[nodiscard]] Index count() const { return size_of(gain) / (length(2) * length(1)); }

    [[nodiscard]] Network at(Index index) const {
        const Index links = length(2) * length(1);
        const bool* mask = serving ? part_of(*serving, links, index, count()) : nullptr;
        const auto [noise_power_w, pilot_energy, antennas] = radio;
        return {length(2),
                length(1),
                gain.data() + index * links,
                reinterpret_cast<const std::uint8_t*>(mask),
                part_of(pilots, length(1), index, count()),
                noise_power_w,
                pilot_energy,
                antennas};
    }
};

class BoundReceiver {
   public:
    BoundReceiver(const Input& gain, const Pilots& pilots, const Mask& serving, const Radio& radio)
        : stack_{gain, pilots, serving, radio}, users_(stack_.length(1)) {
        if (!receiver_.assign(stack_.at(0)))
            throw std::invalid_argument("a pilot group is too large");
    }
    void adapt(const Input& power_w, const Output& sinr) {
        const nb::gil_scoped_release released;
        receiver_.adapt(exactly(power_w, users_), exactly(sinr, users_));
        is_adapted_ = true;
    }
    void couple(const Output& interference, const Output& noise_w) {
        const nb::gil_scoped_release released;
        Coupling coupling;
        adapted().couple<double>(coupling);
        double* rows = exactly(interference, users_ * users_);
        for (Index user = 0; user < users_; ++user)
            std::copy_n(coupling.interference[user], users_, rows + user * users_);
        std::copy_n(coupling.noise_w.begin(), users_, exactly(noise_w, users_));
    }
    void weights(const Output& by_user) {
        const nb::gil_scoped_release released;
        adapted().weights(exactly(by_user, users_ * stack_.length(2)));
    }

   private:
    Receiver& adapted() {
        if (!is_adapted_) throw std::logic_error("the receiver has seen no powers yet");
        return receiver_;
    }
    Stack stack_;  // keeps the arrays alive
    Index users_;
    Receiver receiver_;
    bool is_adapted_ = false;
};

// Each thread keeps its buffers from one call to the next, as fresh memory from the system would
// cost more than a solve. Those of a very large network are given back.
template <class Workspace>
std::shared_ptr<Workspace> workspace_for(Index links) {
    constexpr Index most_links_kept = Index{1} << 20;
    thread_local const auto kept = std::make_shared<Workspace>();
    return links <= most_links_kept ? kept : std::make_shared<Workspace>();
}

// A solver is a `Found` with `assign`, `run` and `weights`.
template <class Method>
struct MaxMin : Alternation {
    Method method;
    Status run(const Options& options) { return Alternation::run(method, options); }
};

struct GivenPowers : Alternation {
    Status run(const Options& options) {
        power_w.assign(options.given_w, cap_w.size());
        sinr.resize(cap_w.size());
        receiver.adapt(power_w.begin(), sinr.begin());
        bound = infinity;
        min_sinr_history.assign(2, smallest(sinr));
        return std::isfinite(total(sinr)) ? Status::converged : Status::unsuited;
    }
};

using Limits = std::tuple<double, Index, Index, double, bool>;
using Optional = std::optional<Input>;

// A network's row of `results` gets its powers, SINRs, bound, gap and status, or is left as it is.
template <class Solver>
std::vector<double> solve(const Input& gain, const Pilots& pilots, const Mask& serving,
                          const Radio& radio, const Input& cap_w, const Limits& limits, bool checks,
                          const Optional& priority, const Optional& target, const Optional& given_w,
                          const Optional& ap_cap_w, const Output& results,
                          const std::optional<Output>& weights) {
    const Stack stack{gain, pilots, serving, radio};
    const Index count = stack.count();
    const Index users = stack.length(1);
    const Index links = stack.length(2) * users;
    const auto [tolerance, max_rounds, max_iterations, data_share, is_signed] = limits;
    Options options{tolerance, max_rounds, max_iterations, data_share, is_signed};
    if (priority) options.priority = exactly(*priority, users);
    if (target) options.target = exactly(*target, users);
    if (ap_cap_w) options.ap_cap_w = exactly(*ap_cap_w, stack.length(2));
    double* row = exactly(results, count * (2 * users + 3));
    double* all_weights = weights ? exactly(*weights, count * links) : nullptr;

    const nb::gil_scoped_release released;
    const auto workspace = workspace_for<Solver>(links);
    Solver& solver = *workspace;
    Values totals;
    for (Index index = 0; index < count; ++index, row += 2 * users + 3) {
        const Network network = stack.at(index);
        solver.cap_w.assign(exactly(cap_w, users), users);
        if (given_w) options.given_w = part_of(*given_w, users, index, count);
        if (checks && !is_plainly_valid(network, solver.cap_w.begin(), totals)) continue;
        const Status status = solver.assign(network) ? solver.run(options) : Status::unsuited;
        if (status == Status::unsuited) continue;
        std::copy_n(solver.power_w.begin(), users, row);
        std::copy_n(solver.sinr.begin(), users, row + users);
        row[2 * users] = solver.bound;
        row[2 * users + 1] = solver.gap;
        row[2 * users + 2] = static_cast<double>(status);
        if (all_weights != nullptr) solver.weights(all_weights + index * links);
    }
    return solver.min_sinr_history;
}

void mmse_moments(const Input& snr, Index antennas, const Input& nodes, const Output& gain,
                  const Output& by_stream, const Output& by_noise) {
    if (snr.ndim() != 2 || snr.size() == 0 || nodes.size() == 0 || antennas < 1)
        throw std::invalid_argument("there is nothing to integrate");
    const auto streams = static_cast<Index>(snr.shape(1));
    const Index size = size_of(snr);
    const nb::gil_scoped_release released;
    MmseIntegral integral(streams, antennas, nodes.data(), size_of(nodes));
    for (Index at = 0; at < size; at += streams) {
        integral.moments(snr.data() + at, exactly(gain, size) + at,
                         exactly(by_stream, size * streams) + at * streams,
                         exactly(by_noise, size) + at);
    }
}

void make_centralized(CentralizedMmse* place, const Array<const bool>& serves, Index antennas,
                      const std::vector<Index>& cluster_of,
                      const std::vector<std::int64_t>& stream_of) {
    if (serves.ndim() != 2 || serves.size() == 0 || antennas < 1 || cluster_of.empty())
        throw std::invalid_argument("there is nothing to combine");
    const auto clusters = static_cast<Index>(serves.shape(1));
    const auto [lowest, highest] = std::minmax_element(cluster_of.begin(), cluster_of.end());
    if (*lowest < 0 || *highest >= clusters)
        throw std::invalid_argument("there is no such cluster");
    const std::set streams(stream_of.begin(), stream_of.end());
    if (stream_of.size() != cluster_of.size() || *streams.begin() != 0 ||
        *streams.rbegin() != std::ssize(streams) - 1)
        throw std::invalid_argument("each user needs a stream, and their numbers no gaps");
    new (place) CentralizedMmse(size_of(serves) / clusters, antennas, clusters, serves.data(),
                                cluster_of, stream_of);
}

void combine(CentralizedMmse& self, const Array<const Complex>& vectors, const Input& factors,
             const Input& per_power, const Array<Complex>& combiners, const Array<Complex>& gains) {
    const Index blocks = size_of(vectors) / self.vector_values();
    const nb::gil_scoped_release released;
    self.combine(blocks, vectors.data(), exactly(factors, self.links()),
                 exactly(per_power, self.users()),
                 exactly(combiners, blocks * self.combiner_values()),
                 exactly(gains, blocks * self.users() * self.users()));
}

std::vector<std::string> supported_instructions() {
    std::vector<std::string> names;
#if defined(__x86_64__) && defined(__GNUC__)
    const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                          __builtin_cpu_supports("bmi");
    if (has_avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw")) {
        names.emplace_back("avx512");
    }
    if (has_avx2) names.emplace_back("avx2");
#endif
    names.emplace_back("baseline");
    return names;
}

void define(nb::module_& module) {
    const auto strict = [] { return nb::arg().noconvert(); };
    const auto optional = [] { return nb::arg().noconvert().none(); };
    nb::set_leak_warnings(false);  // what still lives when Python exits is no leak
    module.attr("LARGEST_GROUP") = largest_group;
    module.attr("SOURCE_DIGEST") = CELLFREE_SOURCE_DIGEST;
    module.def("supported_instructions", &supported_instructions);
    for (const auto& [name, function] :
         {std::pair{"exact", &solve<MaxMin<Exact>>}, std::pair{"apg", &solve<MaxMin<Apg>>},
          std::pair{"guaranteed", &solve<Targets<false>>},
          std::pair{"min_power", &solve<Targets<true>>}, std::pair{"sum_se", &solve<SumSe>},
          std::pair{"given", &solve<GivenPowers>}, std::pair{"downlink", &solve<Downlink>}}) {
        module.def(name, function, strict(), strict(), optional(), nb::arg(), strict(), nb::arg(),
                   nb::arg(), optional(), optional(), optional(), optional(), strict(), optional());
    }
    module.def("mmse_moments", &mmse_moments, strict(), nb::arg(), strict(), strict(), strict(),
               strict());
    nb::class_<CentralizedMmse>(module, "CentralizedMmse")
        .def("__init__", &make_centralized, strict(), nb::arg(), nb::arg(), nb::arg())
        .def("combine", &combine, strict(), strict(), strict(), strict(), strict());
    nb::class_<BoundReceiver>(module, "Receiver")
        .def(nb::init<const Input&, const Pilots&, const Mask&, const Radio&>(), strict(), strict(),
             optional(), nb::arg())
        .def("adapt", &BoundReceiver::adapt, strict(), strict())
        .def("couple", &BoundReceiver::couple, strict(), strict())
        .def("weights", &BoundReceiver::weights, strict());
}

}  // namespace
}  // namespace cellfree

// The indirection lets the name come from the build, which makes one module per instruction set.
#define CELLFREE_DEFINE(name) NB_MODULE(name, module)
CELLFREE_DEFINE(CELLFREE_MODULE) { cellfree::define(module); }
