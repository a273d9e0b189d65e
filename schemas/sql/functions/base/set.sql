-- The records in which sets of scans and packings go from file to file. They stand here because the files load in the
-- order of their names.

-- `given` is the body of POST /scans. scans_load adds the rest: `target` is the id of the module, and `turn` counts
-- its scans in the set. `m` is the module, locked, and `address` is where its row is.
-- `has_materials` says that a reel may have been loaded at its station.
create type scan as (place integer, actor text, given jsonb, target bigint, turn integer, address tid, m module, has_materials boolean);

-- A time that was given for a module, or why it is refused.
create type moment as (at timestamptz, objection jsonb, warnings text[]);

-- What a scan comes to: a problem, or the new state of its module and what its answer says.
create type scan_result as (place integer, problem jsonb, module_id bigint, address tid, steps_passed integer, steps_tried integer,
                            failed boolean, owed text[], grade text, parts jsonb, follows boolean, held boolean,
                            serial text, product text, lot text, due text, warnings text[], materials jsonb);

-- Something that is done to a container, with or without an item. `args` may have its station, time and reason.
-- The codes are as they are shown.
create type packing as (place integer, actor text, args jsonb, container_id bigint, container_code text, item_id bigint, item_code text);

-- `free` is the room in its container. `single` is set where the first item decides what may follow it.
create type packing_verdict as (p packing, objection jsonb, free integer, single boolean);

-- `outcome` is the body of an answer, or a problem.
create type reply as (place integer, status integer, outcome jsonb);
