// A heuristic in the manner of the PACE challenge: it reads a .gr file from standard input, and
// prints its best answer, here a clique, only when it gets SIGTERM. unchanged.toml declares it.

#include <algorithm>
#include <csignal>
#include <iostream>
#include <numeric>
#include <random>
#include <set>
#include <string>
#include <vector>

volatile std::sig_atomic_t must_stop = 0;

int main() {
    std::signal(SIGTERM, [](int) { must_stop = 1; });
    std::string word;
    while (std::cin >> word && word != "p") std::getline(std::cin, word);
    int n, m;
    std::cin >> word >> n >> m;
    std::vector<std::set<int>> neighbors(n + 1);
    for (int u, v; std::cin >> u >> v;) neighbors[u].insert(v), neighbors[v].insert(u);

    // Again and again, take the vertices in a random order and keep each one that fits.
    std::vector<int> order(n), best;
    std::iota(order.begin(), order.end(), 1);
    std::mt19937 random;
    do {
        std::shuffle(order.begin(), order.end(), random);
        std::vector<int> clique;
        for (int v : order) {
            const auto is_adjacent = [&](int u) { return neighbors[v].count(u) > 0; };
            if (std::all_of(clique.begin(), clique.end(), is_adjacent)) clique.push_back(v);
        }
        if (clique.size() > best.size()) best = clique;
    } while (!must_stop);
    for (int v : best) std::cout << v << '\n';
}
