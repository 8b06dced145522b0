// The sum of the rates under a fixed receiver, and Newton steps on it: the twin of
// _uplink/methods/surface.py, which gives the reasons.
#pragma once

#include <cmath>

#include "alternate.hpp"

namespace cellfree {

class Surface {
   public:
    // `coupling` is relative to the caps, and must outlive the calls that follow.
    void assign(const Coupling& coupling, const Values& share) {
        coupling_ = &coupling;
        users_ = share.size();
        for (Values* values : {&offset_, &low_, &high_, &gradient_, &here_.u})
            values->resize(users_);
        for (Index user = 0; user < users_; ++user) {
            offset_[user] = std::min(coupling.disturbance(user, share), 1.0);
            low_[user] = std::log(offset_[user]);
            high_[user] = std::log1p(offset_[user]);
            here_.u[user] = u_of(user, share[user]);
        }
    }

    [[nodiscard]] double u_of(Index user, double share) const {
        return share == 1 ? high_[user] : std::log(share + offset_[user]);
    }

    [[nodiscard]] double share_of(Index user, double u) const {
        if (u >= high_[user]) return 1;
        return u > low_[user] ? std::clamp(std::exp(u) - offset_[user], 0.0, 1.0) : 0;
    }

    [[nodiscard]] const Values& u() const { return here_.u; }

    // Move to a higher point that is nearly stationary. False if the start is one.
    bool climb_to_summit(double tolerance) {
        constexpr int max_steps = 100;
        evaluate(here_);
        double steepness = find_slope();
        if (steepness <= tolerance) return false;
        const double goal = std::max(std::pow(std::min(steepness, 1.0), 2), tolerance) / 100;
        double damping = std::min(steepness, 1e-3);
        int steps = 0;
        while (steps < max_steps && climb(damping)) {
            ++steps;
            if (find_slope() <= goal) break;
        }
        return steps > 0;
    }

   private:
    struct Point {
        Values u;
        Values share;
        Values interference;
        double value = 0;
    };

    void evaluate(Point& point) const {
        point.share.resize(users_);
        point.interference.resize(users_);
        for (Index user = 0; user < users_; ++user)
            point.share[user] = share_of(user, point.u[user]);
        point.value = 0;
        for (Index user = 0; user < users_; ++user) {
            point.interference[user] = coupling_->disturbance(user, point.share);
            point.value += std::log1p(point.share[user] / point.interference[user]);
        }
    }

    // The gradient, the curvature and the free users. Returns the steepness.
    double find_slope() {
        for (Matrix* matrix : {&of_interference_, &jacobian_, &mixed_, &curvature_})
            matrix->assign_zeros(users_, users_);
        gradient_.assign(users_, 0.0);
        for (Index user = 0; user < users_; ++user) {
            const double whole = here_.interference[user] + here_.share[user];
            for (Index other = 0; other < users_; ++other) {
                const double stretch = here_.share[other] + offset_[other];
                of_interference_[user][other] =
                    coupling_->interference[user][other] * stretch / here_.interference[user];
                jacobian_[user][other] =
                    of_interference_[user][other] * (-here_.share[user] / whole);
            }
            jacobian_[user][user] += (here_.share[user] + offset_[user]) / whole;
            add_multiple(gradient_.begin(), 1, jacobian_[user], users_);
        }
        add_product(mixed_, transposed(of_interference_), jacobian_[0], users_);
        add_product(curvature_, transposed(jacobian_), jacobian_[0], users_);
        free_.clear();
        double steepest = 0;
        for (Index user = 0; user < users_; ++user) {
            for (Index other = 0; other < users_; ++other)
                curvature_[user][other] += mixed_[user][other] + mixed_[other][user];
            curvature_[user][user] -= gradient_[user];
            if (gradient_[user] > 0 ? here_.u[user] < high_[user] : here_.u[user] > low_[user]) {
                free_.push_back(user);
                steepest = std::max(steepest, std::abs(gradient_[user]));
            }
        }
        return steepest * static_cast<double>(users_) / here_.value;
    }

    // Levenberg and Marquardt's step.
    bool climb(double& damping) {
        constexpr double longest_step = 3;
        constexpr double least_damping = 1e-9;
        const auto count = static_cast<Index>(free_.size());
        const Index* free = free_.data();
        while (damping < 1 / least_damping) {
            system_.assign_zeros(count, count + 1);
            for (Index row = 0; row < count; ++row) {
                for (Index column = 0; column < count; ++column)
                    system_[row][column] = curvature_[free[row]][free[column]];
                system_[row][count] = gradient_[free[row]];
                system_[row][row] += damping * (std::abs(system_[row][row]) +
                                                std::abs(system_[row][count]) + 1e-300);
            }
            damping *= 4;  // for the next try
            if (!solve_in_place(system_, 1)) continue;
            double length = longest_step;
            for (Index row = 0; row < count; ++row)
                length = std::max(length, std::abs(system_[row][count]));
            there_.u.assign(here_.u.begin(), users_);
            for (Index row = 0; row < count; ++row) {
                const Index user = free[row];
                there_.u[user] =
                    std::clamp(here_.u[user] + system_[row][count] * longest_step / length,
                               low_[user], high_[user]);
            }
            evaluate(there_);
            if (there_.value > here_.value) {
                std::swap(here_, there_);
                damping = std::max(damping / 32, least_damping);
                return true;
            }
        }
        return false;
    }

    const Coupling* coupling_ = nullptr;
    Index users_ = 0;
    Values offset_;
    Values low_;
    Values high_;
    Values gradient_;
    Point here_;
    Point there_;
    Matrix of_interference_;
    Matrix jacobian_;
    Matrix mixed_;
    Matrix curvature_;
    Matrix system_;
    std::vector<Index> free_;
};

}  // namespace cellfree
