//! The longer searches of a piece, against every assignment.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::cache::Served;
use super::exact::Exact;
use super::graph::Piece;
use super::prices::Prices;
use super::{NOWHERE, Stop, handed_out, regions};

/// Sites in a ring that just hold the demand. Each place has two or three neighbouring ones.
fn tight_piece(seed: u64, places: usize, sites: u32) -> Piece {
    let (random, mut piece) = (&mut ChaCha8Rng::seed_from_u64(seed), Piece::default());
    let most = [9, 3000, 1 << 40][seed as usize % 3];
    piece.demands = (0..places).map(|_| random.random_range(most / 4..=most)).collect();
    piece.demands.sort_by_key(|&demand| -demand);
    let mean = piece.demands.iter().sum::<i64>() / i64::from(sites);
    piece.rooms = (0..sites).map(|_| random.random_range(mean / 2..=3 * mean / 2)).collect();
    for _ in 0..places {
        let (first, count) = (random.random_range(0..sites), random.random_range(2..=3));
        piece.near.push((first..first + count).map(|site| site % sites));
    }
    piece.reach.transpose(&piece.near, sites as usize);
    piece
}

fn served(piece: &Piece, sites: &[u32]) -> i64 {
    let mut spare = piece.rooms.clone();
    for (place, &site) in sites.iter().enumerate().filter(|(_, site)| **site != NOWHERE) {
        assert!(piece.near.slice(place).contains(&site));
        spare[site as usize] -= piece.demands[place];
    }
    handed_out(&piece.rooms, &spare)
}

fn most_served(piece: &Piece, sites: &mut Vec<u32>) -> i64 {
    if sites.len() == piece.demands.len() {
        return served(piece, sites);
    }
    let near = piece.near.slice(sites.len());
    let send = |&site: &u32| {
        sites.push(site);
        let most = most_served(piece, sites);
        sites.pop();
        most
    };
    near.iter().map(send).max().unwrap()
}

fn first_sites(piece: &Piece) -> Vec<u32> {
    (0..piece.demands.len()).map(|place| piece.near.slice(place)[0]).collect()
}

/// The prices are good or poor, and the steps enough or too few.
#[test]
fn the_search_with_prices_brackets_the_best_assignment_and_finds_it_if_it_ends() {
    let (mut ended, mut bounded, stop) = (0, 0, Stop::never());
    for seed in 0..300 {
        let piece = tight_piece(seed, 9, 4);
        let (best, mut sites) = (most_served(&piece, &mut Vec::new()), first_sites(&piece));
        let prices = Prices::new(&piece, [10, 300][seed as usize % 2], &stop);
        let (total, steps) = (prices.total(), if seed % 5 < 2 { 5 + seed % 40 } else { 1 << 20 });
        let mut own = Served { found: served(&piece, &sites), most: piece.demands.iter().sum() };
        Exact::default().improve((&piece, Some(prices)), &mut own, &mut sites, (steps, &stop));
        assert_eq!(own.found, served(&piece, &sites), "seed {seed}");
        assert!(best <= own.most && own.most <= total, "seed {seed}");
        assert!(steps < 1 << 20 || !own.is_open(), "seed {seed}");
        ended += usize::from(!own.is_open());
        bounded += usize::from(own.is_open() && own.most < total);
    }
    assert!(ended > 180 && bounded > 5, "{ended} ended, {bounded} only lowered their bound");
}

#[test]
fn regions_improve_a_large_piece_and_say_what_it_serves() {
    for seed in 0..12 {
        let piece = tight_piece(seed, 200, 50);
        let mut sites = first_sites(&piece);
        let before = served(&piece, &sites);
        let after = regions::improve(&piece, &mut sites, i64::MAX, 200, &Stop::never());
        assert!(after > before && after == served(&piece, &sites), "seed {seed}");
    }
}
