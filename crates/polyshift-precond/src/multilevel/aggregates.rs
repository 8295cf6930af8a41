//! Small clusters of tightly joined vertices, each of which becomes one vertex of the next level.

use polyshift_kernel::zeros;
use rayon::prelude::*;

use super::network::{Network, block_size};

/// A vertex whose mass is this share of its degree is left to the smoother.
const DOMINANT: f32 = 0.33;
/// A vertex may join a cluster if the weight between them is this share of the heaviest link of one of the two.
const STRONG: f32 = 0.75;
/// A cluster grows to this share of the links of its seed, within these sizes.
const SIZE_PER_LINK: f32 = 0.6;
const SIZES: (usize, usize) = (4, 32);

const FREE: u32 = u32::MAX;
/// The cluster of a vertex that has none.
pub(super) const LEFT_OUT: u32 = u32::MAX - 1;

pub(super) struct Aggregates {
    /// The cluster of each vertex.
    pub(super) of: Vec<u32>,
    starts: Vec<u32>,
    members: Vec<u32>,
}

impl Aggregates {
    /// Every vertex that is not left out ends in a cluster with others, unless all its strong links lead to vertices
    /// that are. So each level is about half the last at most, whatever the graph.
    pub(super) fn new(network: &Network) -> Self {
        let (size, block) = (network.size(), block_size(network.size()));
        let mut seeds = zeros::<u32>(size);
        seeds.par_chunks_mut(block).enumerate().for_each(|(index, seeds)| {
            for (seed, vertex) in seeds.iter_mut().zip(index * block..) {
                *seed = if network.mass[vertex] >= DOMINANT * network.degree[vertex] { LEFT_OUT } else { FREE };
            }
            Growth::new(network, index * block, seeds).run();
        });
        if size > block {
            Growth::new(network, 0, &mut seeds).run();
        }
        let stray = (0..size).into_par_iter().with_min_len(block).filter(|&vertex| seeds[vertex] == FREE);
        let adopted: Vec<_> = stray.map(|vertex| (vertex, adopter(network, &seeds, vertex))).collect();
        adopted.into_iter().for_each(|(vertex, seed)| seeds[vertex] = seed);
        Self::numbered(seeds)
    }

    /// Clusters keep the order of their seeds, and so the locality of the level above.
    fn numbered(mut of: Vec<u32>) -> Self {
        let (mut numbers, mut count) = (zeros::<u32>(of.len()), 0);
        for (vertex, (number, &seed)) in numbers.iter_mut().zip(&of).enumerate() {
            *number = count;
            count += u32::from(seed as usize == vertex);
        }
        let mut starts = zeros::<u32>(count as usize + 2);
        for cluster in of.iter_mut().filter(|seed| **seed != LEFT_OUT) {
            *cluster = numbers[*cluster as usize];
            starts[*cluster as usize + 2] += 1;
        }
        (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut members = numbers;
        for (vertex, &cluster) in of.iter().enumerate().filter(|entry| *entry.1 != LEFT_OUT) {
            let next = &mut starts[cluster as usize + 1];
            members[*next as usize] = vertex as u32;
            *next += 1;
        }
        starts.pop();
        Self { of, starts, members }
    }

    pub(super) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn members(&self, cluster: usize) -> impl Iterator<Item = usize> + '_ {
        self.members[self.starts[cluster] as usize..self.starts[cluster + 1] as usize].iter().map(|&at| at as usize)
    }

    /// PᵀAP, where P copies the value of a cluster to its members. A link to a vertex that is left out becomes mass.
    pub(super) fn contract(&self, fine: &Network) -> Network {
        Network::new(
            self.count(),
            |clusters| clusters.flat_map(|cluster| self.members(cluster)).map(|vertex| fine.row(vertex).len()).sum(),
            || (vec![0; self.count()], Vec::new()),
            |(slots, leaving), cluster, row| {
                let (mut mass, mut count) = (0.0, 0);
                for vertex in self.members(cluster) {
                    let links = fine.row(vertex);
                    leaving.resize(leaving.len().max(count + links.len()), (0, 0.0));
                    mass += f64::from(fine.mass[vertex]);
                    for (neighbour, weight) in links {
                        leaving[count] = (self.of[neighbour], weight);
                        count += usize::from(self.of[neighbour] as usize != cluster);
                    }
                }
                for &(other, weight) in &leaving[..count] {
                    match slots.get_mut(other as usize) {
                        Some(slot) => row.add(other, weight, slot),
                        None => mass += f64::from(weight),
                    }
                }
                mass as f32
            },
        )
    }
}

/// The seed of the cluster at the end of a stray vertex's heaviest link, if that is strong; otherwise the vertex itself.
/// This is how a hub takes in all its leaves.
fn adopter(network: &Network, seeds: &[u32], vertex: usize) -> u32 {
    let strong = |link: &(usize, f32)| seeds[link.0] < LEFT_OUT && link.1 >= STRONG * network.heaviest[vertex];
    network.row(vertex).filter(strong).max_by_key(|link| link.1.to_bits()).map_or(vertex as u32, |link| seeds[link.0])
}

/// Grows clusters among the free vertices of one range. Vertices are counted from its start.
struct Growth<'a> {
    network: &'a Network,
    first: usize,
    seeds: &'a mut [u32],
    /// The weight between each vertex and the growing cluster.
    pull: Vec<f32>,
    /// The free vertices that have some pull are at its front.
    rim: Vec<u32>,
}

impl<'a> Growth<'a> {
    fn new(network: &'a Network, first: usize, seeds: &'a mut [u32]) -> Self {
        Self { network, first, pull: vec![0.0; seeds.len()], rim: vec![0; seeds.len() + 1], seeds }
    }

    fn run(mut self) {
        for seed in 0..self.seeds.len() {
            if self.seeds[seed] == FREE && self.grow(seed) == 1 {
                self.seeds[seed] = FREE;
            }
        }
    }

    /// Adds the vertex with the best pull·(1/volume + 1/diagonal) until none is strong: the reciprocal of that is the
    /// condition number that merging the two costs. Returns the size.
    #[inline]
    fn grow(&mut self, seed: usize) -> usize {
        let (network, first) = (self.network, self.first);
        let (seeds, pull, rim) = (&mut *self.seeds, &mut self.pull[..], &mut self.rim[..]);
        let limit = ((SIZE_PER_LINK * network.row(first + seed).len() as f32) as usize).clamp(SIZES.0, SIZES.1);
        let (mut newest, mut size, mut reached, mut volume, mut heaviest) = (seed, 0, 0, 0.0, 0.0_f32);
        loop {
            (seeds[newest], pull[newest]) = ((first + seed) as u32, 0.0);
            size += 1;
            if size == limit {
                break;
            }
            volume += network.diagonal(first + newest);
            heaviest = heaviest.max(network.heaviest[first + newest]);
            for (neighbour, weight) in network.row(first + newest) {
                let at = neighbour.wrapping_sub(first);
                if let Some(&owner) = seeds.get(at) {
                    rim[reached] = at as u32;
                    reached += usize::from((owner == FREE) & (pull[at].to_bits() == 0));
                    pull[at] += f32::from_bits(weight.to_bits() * u32::from(owner == FREE));
                }
            }
            // The score and the place on the rim share one integer, so that the search has no branch.
            let (inverse_volume, mut best) = (volume.recip(), 0);
            for (index, &at) in rim[..reached].iter().enumerate() {
                let (pull, vertex) = (pull[at as usize], first + at as usize);
                let strong = (pull >= STRONG * heaviest) | (pull >= STRONG * network.heaviest[vertex]);
                let score = pull * inverse_volume + pull / network.diagonal(vertex);
                best = best.max(u64::from(score.to_bits() * u32::from(strong)) << 32 | u64::from(!(index as u32)));
            }
            if best >> 32 == 0 {
                break;
            }
            newest = rim[!(best as u32) as usize] as usize;
        }
        rim[..reached].iter().for_each(|&at| pull[at as usize] = 0.0);
        size
    }
}
