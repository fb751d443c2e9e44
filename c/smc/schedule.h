/* The order in which particles meet the evidence, and what they carry from one stage to the next.
 *
 * There is a stage for each observation, and a last one for the outputs. A node is *carried* if a
 * later stage reads it, and it can be computed in every lane. Any other node is deterministic, and
 * is computed again where it is needed. A carried node is held in *planes*, which span all the
 * particles: one for its column, and one for each of its slots. Planes are reused, so a series of
 * any length needs only as many as are live at once. */
#ifndef DCS_SCHEDULE_H
#define DCS_SCHEDULE_H

#include "network/part.h"

/* A finite value is rare below this chance, and is drawn with it: see `least_chance` in block.h.
 * More finds a rare change sooner, and wastes more particles while there is none. */
#define RARE_CHANCE (1.0 / 32)

enum { NO_COLUMN = UINT32_MAX >> 1, SHORT_LIFE = 16 /* stages */ };

typedef struct {
  uint32_t born, last; /* the first and last stages that hold it, from 1; `born` is 0 until known */
  uint32_t last_weighed; /* the last stage with an observation that reads it */
  bool finite;           /* it has few outcomes, whatever it reads */
  bool stratified;       /* resampling keeps each of them: see strata.h */
  uint32_t column;       /* its plane, or NO_COLUMN */
  uint32_t first_mask;   /* in `mask_planes` */
} lifetime;

typedef struct {
  uint32_t observation; /* CONSTANT in the last */
  uint32_t first_read, reads;
  uint32_t first_write, writes;
  uint32_t rare_rows; /* of the tables that it draws from, counting all that are computed */
  bool census; /* the shares of the strata are recorded after it, before some of them merge */
} stage;

typedef struct {
  ARRAY(stage) stages;
  numbers reads, writes; /* nodes */
  lifetime *lives;       /* by node */
  numbers mask_planes;
  uint32_t column_count, mask_count; /* planes */
  uint32_t oldest; /* the first stage to compute a node that the last two read, strata aside */
  uint32_t longest, longest_lived; /* the most stages that a continuous RV is carried, and it */
  double lasting_bits; /* of the finite RVs that are carried for longer than SHORT_LIFE */
  uint64_t visits;     /* of nodes, in all stages */
  bool stratified;     /* some node is */
  bool tangled;        /* there were too many visits, and the schedule is unfinished */
} schedule;

/* `s` is zeroed. False when out of memory. */
bool schedule_build(schedule *s, const part *problem);
void schedule_release(schedule *s);

#endif
