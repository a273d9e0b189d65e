alter table printer
    -- For an IPP queue. It stands apart from the definition, which every user may read.
    add password   text,
    -- The bytes of the last label that it was sent, which is how much half a label may lack.
    add label_size integer not null default 0;

alter table print_job
    add copies         integer not null default 1,
    -- The place on the first sheet to begin at.
    add first_position integer not null default 1;

alter table station
    -- {KIND: printer} and {KIND: number}, by the kind of label.
    add printers jsonb not null default '{}',
    add copies   jsonb not null default '{}',
    -- The occasions on which it prints a module's label.
    add print_on text[] not null default '{}';
