use serde::{Deserialize, Serialize};

use super::bracket::{Bracket, NodeIndex};
use super::order::check_item;
use super::{Order, Wrap, require};
use crate::{CertificateId, KdsError, Simulator, Violation};

/// An event for [`Tournament::handle`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TournamentEvent(NodeIndex);

/// The first item in [`Order`]: the minimum with [`Along::Rising`](crate::Along::Rising), the
/// maximum with [`Along::Falling`](crate::Along::Falling).
///
/// It has n − 1 certificates and O(log n) for each item. Events, insertions and removals cost
/// O(log² n), and linear motion causes O(n log n) events. A winner keeps its title in a tie.
///
/// ```
/// use kds_core::{Along, FlightPlan, Point, Simulator, Tournament, Vector};
///
/// let mut simulator = Simulator::new(0.0)?;
/// let mut highest = Tournament::new(Along::Falling(0), |event| event);
/// let balloon = simulator.insert(FlightPlan::linear(0.0, Point::from([0.0]), Vector::from([2.0]))?);
/// let tower = simulator.insert(FlightPlan::stationary(Point::from([50.0]))?);
/// highest.insert(&mut simulator, balloon)?;
/// highest.insert(&mut simulator, tower)?;
/// assert_eq!(highest.winner(), Some(tower));
///
/// simulator.advance_to(25.0, |simulator, event| highest.handle(simulator, event).map(drop))?;
/// assert_eq!(highest.winner(), Some(balloon));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tournament<O: Order, E> {
    order: O,
    wrap: Wrap<TournamentEvent, E>,
    bracket: Bracket<O::Item, Match<O::Item>>,
}

#[derive(Clone, Debug)]
struct Match<Item> {
    winner: Option<Item>,
    certificate: CertificateId,
}

impl<Item> Default for Match<Item> {
    fn default() -> Self {
        Self { winner: None, certificate: CertificateId::default() }
    }
}

impl<O: Order, E> Tournament<O, E> {
    /// An empty tournament. `wrap` turns its events into the simulator's.
    pub fn new(order: O, wrap: impl Fn(TournamentEvent) -> E + Send + Sync + 'static) -> Self {
        Self { order, wrap: Wrap::new(wrap), bracket: Bracket::new() }
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.bracket.len()
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The first item, in O(1).
    pub fn winner(&self) -> Option<O::Item> {
        self.bracket.root()?.winner
    }

    /// Adds an item.
    ///
    /// # Errors
    /// [`KdsError::AlreadyMember`], or what [`Simulator::holds`] says of a condition on the item.
    pub fn insert<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
        item: O::Item,
    ) -> Result<(), KdsError> {
        check_item(simulator, &self.order, item)?;
        let leaf = self.bracket.insert(item, Match { winner: Some(item), ..Match::default() })?;
        self.replay(simulator, self.bracket.parent(leaf)).map(drop)
    }

    /// Takes an item out.
    ///
    /// # Errors
    /// [`KdsError::NotAMember`] if it is not in the structure.
    pub fn remove<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
        item: O::Item,
    ) -> Result<(), KdsError> {
        let leaf = self.bracket.remove(item)?;
        self.replay(simulator, self.bracket.parent(leaf)).map(drop)
    }

    /// Replays the match that the event is about. Returns whether there is a new winner.
    ///
    /// # Errors
    /// [`KdsError::StaleEvent`] if the structure does not expect the event, or what
    /// [`Simulator::certify`] says of a new condition.
    pub fn handle<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
        event: TournamentEvent,
    ) -> Result<bool, KdsError> {
        let changed = self.replay(simulator, Some(event.0))?;
        if changed {
            simulator.mark_external();
        }
        Ok(changed)
    }

    /// Checks the winner against every item, in O(n log n).
    ///
    /// # Errors
    /// The first item that comes before the winner.
    pub fn audit<const D: usize>(&self, simulator: &Simulator<E, D>) -> Result<(), Violation> {
        let items = self.bracket.items();
        match self.winner() {
            None if items.is_empty() => Ok(()),
            Some(winner) if items.contains(&winner) => {
                items.into_iter().filter(|&item| item != winner).try_for_each(|item| {
                    require(simulator, self.order.precedes(winner, item), "the winner is not first")
                })
            }
            _ => Err(Violation::new("the winner is not one of the items", [])),
        }
    }

    /// Plays matches from `next` up while their winners change. Returns whether the last one did.
    fn replay<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
        mut next: Option<NodeIndex>,
    ) -> Result<bool, KdsError> {
        while let Some(here) = next {
            let (game, earlier) = self.bracket.family(here)?;
            simulator.cancel(game.certificate);
            let mut players = earlier.iter().filter_map(|game| game.winner);
            let mut winner = players.next();
            if let Some((a, b)) = winner.zip(players.next()) {
                let (mut ahead, mut behind) = if game.winner == Some(b) { (b, a) } else { (a, b) };
                let mut condition = self.order.precedes(ahead, behind);
                if !simulator.holds(&condition)? {
                    (ahead, behind) = (behind, ahead);
                    condition = self.order.precedes(ahead, behind);
                }
                let event = self.wrap.event(TournamentEvent(here));
                game.certificate = simulator.certify(condition, event)?;
                winner = Some(ahead);
            }
            if std::mem::replace(&mut game.winner, winner) == winner {
                return Ok(false);
            }
            next = self.bracket.parent(here);
        }
        Ok(true)
    }
}
