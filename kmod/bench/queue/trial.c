// SPDX-License-Identifier: GPL-2.0-only
/* Puts a struct queue_load on a queue, and checks what comes out. */
#include <linux/err.h>
#include <linux/log2.h>
#include <linux/minmax.h>
#include <linux/slab.h>
#include <linux/timekeeping.h>

#include "bench/queue/queue.h"
#include "lib/alloc.h"

/* Items, or failed tries, between two chances to reschedule. */
#define STRIDE		4096
#define MIN_ROOM	1024U
/* ptr_ring gives back its slots only some at a time. */
#define SPARE_ROOM	64

struct player {
	struct hand hand;
	struct game *game;
	struct queue_load share;
	u32 misses;
	u32 seed;
	u64 *event;
} ____cacheline_aligned;

struct game {
	struct crew crew;
	const struct queue_driver *driver;
	const struct queue_load *load;
	void *queue;
	u64 epoch;
	struct player *players;
	struct history *histories;
	u64 *events;
};

int hand_wait(struct hand *hand)
{
	struct player *player = container_of(hand, struct player, hand);

	cpu_relax();
	return ++player->misses % STRIDE ? 0 : crew_yield(&player->game->crew);
}

static u64 event_of(const struct game *game, enum stint stint, u64 item)
{
	return (ktime_get_ns() - game->epoch) << EVENT_TIME_SHIFT |
	       (stint == STINT_GET ? EVENT_GET : 0) | item % EVENT_GET;
}

void hand_note(struct hand *hand, enum stint stint, u64 item)
{
	struct player *player = container_of(hand, struct player, hand);

	if (player->event)
		*player->event++ = event_of(player->game, stint, item);
	crew_work(&player->seed, player->share.work);
}

static int play(struct player *player, enum stint stint, u32 count)
{
	struct game *game = player->game;
	int err = 0;

	while (count && !err) {
		u32 now = min_t(u32, count, STRIDE);

		err = game->driver->run(game->queue, &player->hand, stint, now);
		err = err ?: crew_yield(&game->crew);
		count -= now;
	}
	return err;
}

static int player_main(struct crew *crew, unsigned int thread)
{
	struct game *game = container_of(crew, struct game, crew);
	struct player *player = &game->players[thread];
	const struct queue_load *share = &player->share, *all = game->load;
	u32 left = all->held + all->puts - all->gets;
	int err;

	err = play(player, STINT_PUT, share->held) ?:
	      crew_meet(crew, CREW_START) ?:
	      play(player, STINT_PUT, share->puts) ?:
	      play(player, STINT_PAIR, share->pairs) ?:
	      play(player, STINT_GET, share->gets) ?:
	      crew_meet(crew, CREW_STOP);
	if (err || game->driver->role == QUEUE_COUNTER)
		return err;
	player->hand.noted = false;
	return play(player, STINT_GET, crew_share(left, thread, all->threads));
}

static struct queue_load share_of(const struct queue_load *all,
				  unsigned int thread)
{
	unsigned int threads = all->threads, consumers = threads / 2;
	struct queue_load share = *all;

	share.held = crew_share(all->held, thread, threads);
	share.puts = crew_share(all->puts, thread, threads);
	share.pairs = crew_share(all->pairs, thread, threads);
	share.gets = crew_share(all->gets, thread, threads);
	if (all->split && thread % 2) {
		share.puts = 0;
		share.gets = crew_share(all->gets, thread / 2, consumers);
	} else if (all->split) {
		share.puts = crew_share(all->puts, thread / 2,
					threads - consumers);
		share.gets = 0;
	}
	return share;
}

static u32 items_of(const struct queue_load *load)
{
	return load->held + load->puts + load->pairs;
}

static u32 events_of(const struct queue_load *load)
{
	return load->history ? items_of(load) + load->pairs + load->gets : 0;
}

static void deal(struct game *game)
{
	const struct queue_load *load = game->load;
	u64 *events = game->events, first = 1;
	unsigned int i;

	for (i = 0; i < load->threads; i++) {
		struct queue_load share = share_of(load, i);

		game->players[i] = (struct player){
			.hand.thread = i,
			.hand.batch = load->batch,
			.hand.noted = load->history || load->work,
			.hand.tally.next = first,
			.game = game,
			.share = share,
			.seed = i,
			.event = load->history ? events : NULL,
		};
		first += items_of(&share);
		game->histories[i].next = events;
		events += events_of(&share);
		game->histories[i].end = events;
	}
}

/* A counter rises with each put of a thread, and by no more than all puts. */
static int judge_counter(const struct game *game)
{
	const struct player *player = game->players;

	for (; player < game->players + game->load->threads; player++)
		if (player->hand.ticket < player->share.puts ||
		    player->hand.ticket > game->load->puts)
			return -EILSEQ;
	return 0;
}

static int judge(struct game *game, struct queue_outcome *outcome)
{
	const struct queue_load *load = game->load;
	u64 items = items_of(load), sum = 0;
	unsigned int i;

	if (game->driver->role == QUEUE_COUNTER)
		return judge_counter(game);
	for (i = 0; i < load->threads; i++)
		sum += game->players[i].hand.tally.sum;
	if (sum != items * (items + 1) / 2)
		return -EILSEQ;
	if (!load->history)
		return 0;
	return rank_errors(game->histories, load->threads, items, outcome);
}

static int hold_game(struct game *game, const struct queue_plan *plan,
		     struct queue_outcome *outcome)
{
	s64 elapsed;

	game->queue = game->driver->create(plan);
	if (IS_ERR(game->queue))
		return PTR_ERR(game->queue);
	deal(game);
	game->epoch = ktime_get_ns();
	elapsed = crew_run(&game->crew);
	game->driver->destroy(game->queue);
	if (elapsed < 0)
		return elapsed;
	outcome->nanoseconds = elapsed;
	return judge(game, outcome);
}

int queue_trial_run(const struct queue_driver *driver,
		    const struct queue_trial *trial,
		    struct queue_outcome *outcome)
{
	const struct queue_load *load = &trial->load;
	u32 most = load->held + load->puts + load->threads * load->batch;
	const struct queue_plan plan = {
		.trial = trial,
		.room = roundup_pow_of_two(max(most + SPARE_ROOM, MIN_ROOM)),
	};
	struct game game = {
		.crew = { .threads = load->threads, .fn = player_main },
		.driver = driver,
		.load = load,
		.players = kvcalloc(load->threads, sizeof(*game.players),
				    GFP_MAY_FAIL),
		.histories = kvcalloc(load->threads, sizeof(*game.histories),
				      GFP_MAY_FAIL),
		.events =
			kvcalloc(events_of(load) + 1, sizeof(u64), GFP_MAY_FAIL),
	};
	int err = -ENOMEM;

	BUILD_BUG_ON(QUEUE_MAX_HELD + QUEUE_MAX_PAIRS >= EVENT_GET);
	if (game.players && game.histories && game.events)
		err = hold_game(&game, &plan, outcome);
	kvfree(game.events);
	kvfree(game.histories);
	kvfree(game.players);
	return err;
}
