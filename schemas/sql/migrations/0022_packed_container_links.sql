-- The events of boxes and pallets now have packed links. The functions of schema 21 do not read them all, and would miss
-- modules in a recall. This version makes a server with those functions refuse the database.
comment on table event_link is
    'A link of the kind KIND/16 stands for some of 16 neighbours. Read links with linked_events and linked_targets.';
