-- The tables after the last migration, for reading. To renew: scripts/database dump >schemas/sql/tables.sql

CREATE SCHEMA lotmark;

CREATE TABLE lotmark.module (
    id bigint NOT NULL,
    batch_id bigint NOT NULL,
    lot_id bigint NOT NULL,
    box_id bigint,
    packed_event bigint,
    steps_passed smallint DEFAULT 0 NOT NULL,
    serials text[] NOT NULL COLLATE pg_catalog."C",
    steps_tried smallint DEFAULT 0 NOT NULL,
    failed boolean DEFAULT false NOT NULL,
    scrapped boolean DEFAULT false NOT NULL,
    sample boolean DEFAULT false NOT NULL,
    holds bigint[],
    run_id bigint,
    host_id bigint,
    shipment_id bigint,
    owed text[],
    grade text,
    void boolean DEFAULT false NOT NULL,
    product text COLLATE pg_catalog."C"
)
WITH (fillfactor='45');

CREATE FUNCTION lotmark.count_contents() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
declare
    source bigint;
    destination bigint;
begin
    if tg_table_name = 'module' then
        source := old.box_id;
        destination := new.box_id;
    else
        source := old.pallet_id;
        destination := new.pallet_id;
    end if;
    update lotmark.container set count = count - 1 where id = source;
    update lotmark.container set count = count + 1 where id = destination;
    return null;
end $$;

CREATE FUNCTION lotmark.count_print_labels() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
begin
    update lotmark.print_job job set
        queued = job.queued + change.queued, in_flight = job.in_flight + change.in_flight,
        sent = job.sent + change.sent, confirmed = job.confirmed + change.confirmed,
        verified = job.verified + change.verified, unknown = job.unknown + change.unknown,
        failed = job.failed + change.failed, cancelled = job.cancelled + change.cancelled
    from (select job_id, sum(sign * in_flight::int) as in_flight,
                 sum(sign * (state = 'queued')::int) as queued, sum(sign * (state = 'sent')::int) as sent,
                 sum(sign * (state = 'confirmed')::int) as confirmed, sum(sign * (state = 'verified')::int) as verified,
                 sum(sign * (state = 'unknown')::int) as unknown, sum(sign * (state = 'failed')::int) as failed,
                 sum(sign * (state = 'cancelled')::int) as cancelled
          from (select job_id, state, in_flight, -1 as sign from old_rows
                union all select job_id, state, in_flight, 1 from new_rows) moves
          group by job_id) change
    where job.id = change.job_id;
    return null;
end $$;

CREATE FUNCTION lotmark.refuse_code_removal() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
begin
    if old.kind = 'module' and exists (select from lotmark.batch b join lotmark.correction c using (event_id)
                                       where b.id = old.target >> 20) then
        return old;
    end if;
    raise exception 'the table code is history: rows are only ever added'
        using errcode = 'restrict_violation', hint = 'Correct a mistake with a later event.';
end $$;

CREATE FUNCTION lotmark.refuse_rewrite() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
begin
    raise exception 'the table % is history: rows are only ever added', tg_table_name
        using errcode = 'restrict_violation', hint = 'Correct a mistake with a later event.';
end $$;

CREATE TABLE lotmark.answer (
    key uuid NOT NULL,
    request uuid NOT NULL,
    given_at timestamp with time zone DEFAULT now() NOT NULL,
    status smallint NOT NULL,
    body text NOT NULL
);

CREATE TABLE lotmark.attempt_tally (
    step text,
    station text,
    actor text NOT NULL,
    is_measured boolean NOT NULL,
    lowest bigint NOT NULL,
    highest bigint NOT NULL,
    earliest timestamp with time zone NOT NULL,
    latest timestamp with time zone NOT NULL,
    modules bigint[] NOT NULL,
    events bigint[] NOT NULL,
    times timestamp with time zone[] NOT NULL
);
ALTER TABLE ONLY lotmark.attempt_tally ALTER COLUMN modules SET STORAGE EXTERNAL;
ALTER TABLE ONLY lotmark.attempt_tally ALTER COLUMN events SET STORAGE EXTERNAL;
ALTER TABLE ONLY lotmark.attempt_tally ALTER COLUMN times SET STORAGE EXTERNAL;

CREATE TABLE lotmark.backup (
    id bigint NOT NULL,
    state text NOT NULL,
    started_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    finished_at timestamp with time zone,
    server text,
    folder text,
    file text,
    bytes bigint,
    row_count bigint,
    error text,
    CONSTRAINT backup_state_check CHECK ((state = ANY (ARRAY['requested'::text, 'running'::text, 'good'::text, 'failed'::text, 'removed'::text])))
);

CREATE TABLE lotmark.badge (
    id bigint NOT NULL,
    account text NOT NULL,
    digest text NOT NULL,
    mark text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    revoked_at timestamp with time zone,
    refused_at timestamp with time zone
);

CREATE TABLE lotmark.account (
    name text NOT NULL,
    role text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    full_name text,
    password text,
    disabled boolean DEFAULT false NOT NULL,
    CONSTRAINT account_role_check CHECK ((role = ANY (ARRAY['viewer'::text, 'operator'::text, 'quality'::text, 'admin'::text])))
);

CREATE TABLE lotmark.batch (
    id bigint NOT NULL,
    lot_id bigint NOT NULL,
    event_id bigint NOT NULL,
    count integer NOT NULL,
    made_on date NOT NULL,
    made_until date NOT NULL,
    markings jsonb NOT NULL,
    terms text[] NOT NULL,
    void_count integer DEFAULT 0 NOT NULL,
    relabelled_id bigint,
    former_serials text[] COLLATE pg_catalog."C",
    product text COLLATE pg_catalog."C",
    product_version integer,
    CONSTRAINT batch_count_check CHECK (((count >= 1) AND (count <= 1000000)))
);

CREATE TABLE lotmark.container (
    id bigint NOT NULL,
    code text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL,
    product text NOT NULL COLLATE pg_catalog."C",
    capacity integer NOT NULL,
    count integer DEFAULT 0 NOT NULL,
    closed boolean DEFAULT false NOT NULL,
    pallet_id bigint,
    packed_event bigint,
    station text,
    opened_at timestamp with time zone DEFAULT now() NOT NULL,
    closed_at timestamp with time zone,
    sscc text COLLATE pg_catalog."C",
    shipment_id bigint,
    supplier text,
    supplier_id text,
    supplier_key text COLLATE pg_catalog."C",
    CONSTRAINT container_capacity_check CHECK ((capacity > 0)),
    CONSTRAINT container_kind_check CHECK ((kind = ANY (ARRAY['box'::text, 'pallet'::text]))),
    CONSTRAINT container_not_overfilled CHECK (((count >= 0) AND (count <= capacity))),
    CONSTRAINT only_closed_boxes_on_pallets CHECK (((pallet_id IS NULL) OR ((kind = 'box'::text) AND closed))),
    CONSTRAINT only_closed_containers_shipped CHECK (((shipment_id IS NULL) OR closed))
);

CREATE TABLE lotmark.lot (
    id bigint NOT NULL,
    code text NOT NULL COLLATE pg_catalog."C",
    product text NOT NULL COLLATE pg_catalog."C",
    route text[] NOT NULL,
    reference text,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    measured_steps text[] DEFAULT '{}'::text[] NOT NULL,
    product_version integer NOT NULL,
    label_values jsonb,
    next_required smallint[] NOT NULL,
    step_rules jsonb DEFAULT '{}'::jsonb NOT NULL,
    supplier text,
    supplier_id text,
    supplier_key text COLLATE pg_catalog."C"
);

CREATE TABLE lotmark.run (
    id bigint NOT NULL,
    code text NOT NULL COLLATE pg_catalog."C",
    lot_id bigint NOT NULL,
    plan jsonb NOT NULL,
    chamber text,
    drawn_at timestamp with time zone NOT NULL,
    started_at timestamp with time zone,
    ended_at timestamp with time zone,
    pauses tstzmultirange DEFAULT '{}'::tstzmultirange NOT NULL,
    result text,
    closed_by text,
    closed_at timestamp with time zone,
    note text,
    hold_id bigint,
    CONSTRAINT run_check CHECK ((ended_at >= started_at)),
    CONSTRAINT run_result_check CHECK ((result = ANY (ARRAY['passed'::text, 'failed'::text, 'cancelled'::text])))
);

CREATE TABLE lotmark.code (
    target bigint NOT NULL,
    code text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL
);

CREATE TABLE lotmark.component (
    id bigint NOT NULL,
    lot_id bigint NOT NULL,
    module_id bigint,
    child_id bigint,
    event_id bigint NOT NULL,
    removed_event bigint,
    part text NOT NULL,
    lot text,
    serial text,
    part_key text NOT NULL COLLATE pg_catalog."C",
    lot_key text COLLATE pg_catalog."C",
    serial_key text COLLATE pg_catalog."C",
    "position" text,
    position_key text COLLATE pg_catalog."C",
    count integer,
    at timestamp with time zone,
    repair_event bigint,
    replaces_key text COLLATE pg_catalog."C",
    replaced_by bigint,
    part_number text,
    quantity bigint,
    date_code text,
    raw text,
    child_codes text[] COLLATE pg_catalog."C",
    namesake integer DEFAULT 0 NOT NULL,
    scan_event bigint,
    material_id bigint,
    CONSTRAINT component_check CHECK (((lot_key IS NOT NULL) OR (serial_key IS NOT NULL))),
    CONSTRAINT component_count_check CHECK ((count > 0))
);

CREATE TABLE lotmark.event (
    id bigint NOT NULL,
    module_id bigint,
    happened_at timestamp with time zone NOT NULL,
    recorded_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    kind text NOT NULL,
    actor text NOT NULL,
    station text,
    summary text NOT NULL,
    data jsonb NOT NULL
);

CREATE TABLE lotmark.customer (
    name text NOT NULL,
    address text,
    part_numbers jsonb DEFAULT '{}'::jsonb NOT NULL,
    labels jsonb DEFAULT '{}'::jsonb NOT NULL
);

CREATE TABLE lotmark.document (
    kind text NOT NULL,
    id text NOT NULL COLLATE pg_catalog."C",
    version integer NOT NULL,
    body jsonb NOT NULL,
    builtin boolean NOT NULL,
    actor text NOT NULL,
    saved_at timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE lotmark.output_tally (
    quarter timestamp with time zone NOT NULL,
    product text NOT NULL COLLATE pg_catalog."C",
    step text NOT NULL COLLATE pg_catalog."C",
    tested bigint NOT NULL,
    failed bigint NOT NULL,
    finished bigint NOT NULL,
    packed bigint NOT NULL
)
WITH (fillfactor='80');

CREATE TABLE lotmark.hold (
    id bigint NOT NULL,
    code text NOT NULL COLLATE pg_catalog."C",
    match jsonb NOT NULL,
    standing boolean NOT NULL,
    reason text NOT NULL,
    placed_by text NOT NULL,
    placed_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    released_by text,
    released_at timestamp with time zone,
    release_reason text
);

CREATE TABLE lotmark.import (
    number bigint NOT NULL,
    id text NOT NULL COLLATE pg_catalog."C",
    actor text NOT NULL,
    options jsonb NOT NULL,
    state text DEFAULT 'running'::text NOT NULL,
    progress jsonb DEFAULT '{}'::jsonb NOT NULL,
    started_at timestamp with time zone DEFAULT now() NOT NULL,
    finished_at timestamp with time zone,
    CONSTRAINT import_state_check CHECK ((state = ANY (ARRAY['running'::text, 'checked'::text, 'done'::text, 'refused'::text])))
);

CREATE TABLE lotmark.import_profile (
    id text NOT NULL COLLATE pg_catalog."C",
    definition jsonb NOT NULL,
    saved_by text NOT NULL,
    saved_at timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE lotmark.line_tally (
    lot_id bigint NOT NULL,
    state text NOT NULL COLLATE pg_catalog."C",
    step text COLLATE pg_catalog."C",
    count bigint NOT NULL
);

CREATE TABLE lotmark.material (
    id bigint NOT NULL,
    station text NOT NULL,
    station_key text NOT NULL COLLATE pg_catalog."C",
    part_key text NOT NULL COLLATE pg_catalog."C",
    entry jsonb NOT NULL,
    quantity bigint,
    used bigint DEFAULT 0 NOT NULL,
    last_used_at timestamp with time zone,
    loaded_by text NOT NULL,
    loaded_at timestamp with time zone NOT NULL,
    unloaded_at timestamp with time zone,
    CONSTRAINT material_check CHECK ((unloaded_at >= loaded_at))
)
WITH (fillfactor='70');

CREATE TABLE lotmark.station (
    name text NOT NULL,
    line text,
    step text,
    printer text,
    printers jsonb DEFAULT '{}'::jsonb NOT NULL,
    copies jsonb DEFAULT '{}'::jsonb NOT NULL,
    print_on text[] DEFAULT '{}'::text[] NOT NULL
);

CREATE TABLE lotmark.print_job (
    id bigint NOT NULL,
    printer text NOT NULL,
    lot_id bigint,
    template text,
    versions jsonb DEFAULT '{}'::jsonb NOT NULL,
    reason text,
    actor text NOT NULL,
    station text,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    cancelled_at timestamp with time zone,
    next_position integer DEFAULT 1 NOT NULL,
    batch_first integer,
    batch_last integer,
    total integer DEFAULT 0 NOT NULL,
    queued integer DEFAULT 0 NOT NULL,
    in_flight integer DEFAULT 0 NOT NULL,
    sent integer DEFAULT 0 NOT NULL,
    confirmed integer DEFAULT 0 NOT NULL,
    verified integer DEFAULT 0 NOT NULL,
    unknown integer DEFAULT 0 NOT NULL,
    failed integer DEFAULT 0 NOT NULL,
    cancelled integer DEFAULT 0 NOT NULL,
    copies integer DEFAULT 1 NOT NULL,
    first_position integer DEFAULT 1 NOT NULL,
    customer text,
    draft jsonb
);

CREATE TABLE lotmark.print_label (
    job_id bigint NOT NULL,
    target bigint,
    sent_at timestamp with time zone,
    "position" integer NOT NULL,
    template_version integer,
    in_flight boolean DEFAULT false NOT NULL,
    reprint boolean DEFAULT false NOT NULL,
    outdated boolean DEFAULT false NOT NULL,
    kind text NOT NULL,
    state text DEFAULT 'queued'::text NOT NULL,
    template text,
    note text,
    CONSTRAINT print_label_check CHECK (((state = 'sent'::text) OR (NOT in_flight))),
    CONSTRAINT print_label_kind_check CHECK ((kind = ANY (ARRAY['module'::text, 'box'::text, 'pallet'::text, 'shipping'::text, 'test'::text]))),
    CONSTRAINT print_label_state_check CHECK ((state = ANY (ARRAY['queued'::text, 'sent'::text, 'confirmed'::text, 'verified'::text, 'unknown'::text, 'failed'::text, 'cancelled'::text])))
);

CREATE TABLE lotmark.shipment (
    id bigint NOT NULL,
    code text NOT NULL COLLATE pg_catalog."C",
    customer text NOT NULL,
    order_reference text,
    address text,
    containers text[] NOT NULL,
    module_count integer NOT NULL,
    shipped_by text NOT NULL,
    shipped_at timestamp with time zone NOT NULL,
    ship_from jsonb,
    part_numbers jsonb
);

CREATE SEQUENCE lotmark.printer_epoch
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

CREATE TABLE lotmark.printer (
    name text NOT NULL,
    definition jsonb NOT NULL,
    revision bigint DEFAULT nextval('lotmark.printer_epoch'::regclass) NOT NULL,
    epoch bigint,
    answers boolean DEFAULT false NOT NULL,
    interrupted boolean DEFAULT false NOT NULL,
    status jsonb,
    status_at timestamp with time zone,
    password text,
    label_size integer DEFAULT 0 NOT NULL
);

CREATE TABLE lotmark.run_reading (
    run_id bigint NOT NULL,
    event_id bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    direction text,
    minutes numeric,
    judged jsonb NOT NULL
);

CREATE TABLE lotmark.scan_block (
    after_event bigint NOT NULL,
    last_event bigint NOT NULL,
    earliest timestamp with time zone NOT NULL,
    latest timestamp with time zone NOT NULL,
    is_scan boolean NOT NULL,
    station text,
    actor text NOT NULL,
    step text,
    defects text[],
    modules bigint[],
    grade text
);

CREATE TABLE lotmark.seal (
    last_event bigint NOT NULL,
    event_count bigint NOT NULL,
    digest text NOT NULL COLLATE pg_catalog."C",
    sealed_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL
);

CREATE TABLE lotmark.token (
    id bigint NOT NULL,
    digest text NOT NULL,
    account text NOT NULL,
    label text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    revoked_at timestamp with time zone,
    expires_at timestamp with time zone
);

CREATE TABLE lotmark.webhook (
    name text NOT NULL COLLATE pg_catalog."C",
    url text NOT NULL,
    secret text NOT NULL,
    kinds text[],
    enabled boolean NOT NULL,
    delivered bigint NOT NULL,
    claim uuid,
    next_attempt_at timestamp with time zone DEFAULT now() NOT NULL,
    failures integer DEFAULT 0 NOT NULL,
    last_error text,
    last_attempt_at timestamp with time zone,
    last_success_at timestamp with time zone
);

ALTER TABLE lotmark.backup ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME lotmark.backup_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

ALTER TABLE lotmark.badge ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME lotmark.badge_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

ALTER TABLE lotmark.batch ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME lotmark.batch_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE SEQUENCE lotmark.box_number
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

CREATE TABLE lotmark.chamber_log (
    id bigint NOT NULL,
    event_id bigint NOT NULL
);

CREATE TABLE lotmark.chamber_value (
    at timestamp with time zone NOT NULL,
    log_id bigint NOT NULL,
    chamber_key text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL COLLATE pg_catalog."C",
    value numeric NOT NULL
);

CREATE TABLE lotmark.component_exception (
    component_id bigint NOT NULL,
    module_id bigint NOT NULL,
    event_id bigint NOT NULL,
    replaced_by bigint
);

ALTER TABLE lotmark.component ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME lotmark.component_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

ALTER TABLE lotmark.container ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME lotmark.container_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE lotmark.correction (
    event_id bigint NOT NULL,
    withdrawn_by bigint NOT NULL
);

CREATE TABLE lotmark.counter (
    stem text NOT NULL COLLATE pg_catalog."C",
    next bigint NOT NULL
);

ALTER TABLE lotmark.event ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME lotmark.event_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE lotmark.event_link (
    target bigint NOT NULL,
    event_id bigint NOT NULL,
    kind text NOT NULL COLLATE pg_catalog."C"
);

COMMENT ON TABLE lotmark.event_link IS 'A link of the kind KIND/16 stands for some of 16 neighbours. Read links with linked_events and linked_targets.';

CREATE TABLE lotmark.function_set (
    only_row boolean DEFAULT true NOT NULL,
    digest text NOT NULL,
    release text DEFAULT '0'::text NOT NULL,
    CONSTRAINT function_set_only_row_check CHECK (only_row)
);

ALTER TABLE lotmark.hold ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME lotmark.hold_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE SEQUENCE lotmark.hold_number
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

CREATE TABLE lotmark.import_error (
    import_number bigint NOT NULL,
    row_number bigint NOT NULL,
    code text NOT NULL,
    serial text,
    detail text NOT NULL
);

ALTER TABLE lotmark.import ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME lotmark.import_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE lotmark.known_address (
    account text NOT NULL,
    address text NOT NULL,
    seen_at timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE lotmark.label_due (
    container_id bigint NOT NULL,
    station text
);

ALTER TABLE lotmark.lot ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME lotmark.lot_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE lotmark.lot_move (
    lot_id bigint NOT NULL,
    from_version integer NOT NULL,
    last_shipment_id bigint NOT NULL
);

CREATE SEQUENCE lotmark.lot_number
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

ALTER TABLE lotmark.material ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME lotmark.material_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE lotmark.migration (
    version integer NOT NULL,
    name text NOT NULL,
    applied_at timestamp with time zone DEFAULT now() NOT NULL
);

CREATE SEQUENCE lotmark.pallet_number
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

ALTER TABLE lotmark.print_job ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME lotmark.print_job_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE lotmark.print_verification (
    only_row boolean DEFAULT true NOT NULL,
    event_id bigint NOT NULL,
    CONSTRAINT print_verification_only_row_check CHECK (only_row)
);

CREATE TABLE lotmark.retired_product (
    product text NOT NULL COLLATE pg_catalog."C",
    reason text,
    actor text NOT NULL,
    retired_at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE lotmark.run ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME lotmark.run_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE SEQUENCE lotmark.run_number
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

CREATE TABLE lotmark.run_sample (
    run_id bigint NOT NULL,
    module_id bigint NOT NULL,
    before jsonb,
    after jsonb
);

CREATE TABLE lotmark.serial_block (
    batch_id bigint NOT NULL,
    first_id bigint NOT NULL,
    last_id bigint NOT NULL,
    lacks text NOT NULL COLLATE pg_catalog."C",
    serials text NOT NULL COLLATE pg_catalog."C"
);
ALTER TABLE ONLY lotmark.serial_block ALTER COLUMN serials SET STORAGE EXTERNAL;

CREATE TABLE lotmark.session (
    digest text NOT NULL,
    account text NOT NULL,
    token_id bigint,
    expires_at timestamp with time zone NOT NULL
);

CREATE TABLE lotmark.setting (
    name text NOT NULL,
    value jsonb NOT NULL
);

ALTER TABLE lotmark.shipment ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME lotmark.shipment_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE lotmark.shipment_item (
    shipment_id bigint NOT NULL,
    module_id bigint NOT NULL,
    box_id bigint NOT NULL,
    pallet_id bigint,
    returned_event bigint
);

CREATE SEQUENCE lotmark.shipment_number
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

CREATE TABLE lotmark.sign_in_attempt (
    id bigint NOT NULL,
    name_hash integer NOT NULL,
    address text NOT NULL,
    at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE lotmark.sign_in_attempt ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME lotmark.sign_in_attempt_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE lotmark.sign_in_link (
    digest text NOT NULL,
    account text NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    used boolean DEFAULT false NOT NULL,
    used_by text
);

CREATE TABLE lotmark.tally_mark (
    only_row boolean DEFAULT true NOT NULL,
    event_id bigint NOT NULL,
    attempts_reach bigint DEFAULT 0 NOT NULL,
    CONSTRAINT tally_mark_only_row_check CHECK (only_row)
);

ALTER TABLE lotmark.token ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME lotmark.token_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

ALTER TABLE ONLY lotmark.account
    ADD CONSTRAINT account_pkey PRIMARY KEY (name);

ALTER TABLE ONLY lotmark.answer
    ADD CONSTRAINT answer_pkey PRIMARY KEY (key);

ALTER TABLE ONLY lotmark.backup
    ADD CONSTRAINT backup_pkey PRIMARY KEY (id);

ALTER TABLE ONLY lotmark.badge
    ADD CONSTRAINT badge_mark_key UNIQUE (mark);

ALTER TABLE ONLY lotmark.badge
    ADD CONSTRAINT badge_pkey PRIMARY KEY (id);

ALTER TABLE ONLY lotmark.batch
    ADD CONSTRAINT batch_pkey PRIMARY KEY (id);

ALTER TABLE ONLY lotmark.chamber_log
    ADD CONSTRAINT chamber_log_event_id_key UNIQUE (event_id);

ALTER TABLE ONLY lotmark.chamber_log
    ADD CONSTRAINT chamber_log_pkey PRIMARY KEY (id);

ALTER TABLE ONLY lotmark.chamber_value
    ADD CONSTRAINT chamber_value_pkey PRIMARY KEY (chamber_key, name, at, value);

ALTER TABLE ONLY lotmark.code
    ADD CONSTRAINT code_pkey PRIMARY KEY (code);

ALTER TABLE ONLY lotmark.component_exception
    ADD CONSTRAINT component_exception_pkey PRIMARY KEY (component_id, module_id);

ALTER TABLE ONLY lotmark.component
    ADD CONSTRAINT component_pkey PRIMARY KEY (id);

ALTER TABLE ONLY lotmark.container
    ADD CONSTRAINT container_code_key UNIQUE (code);

ALTER TABLE ONLY lotmark.container
    ADD CONSTRAINT container_pkey PRIMARY KEY (id);

ALTER TABLE ONLY lotmark.correction
    ADD CONSTRAINT correction_pkey PRIMARY KEY (event_id);

ALTER TABLE ONLY lotmark.counter
    ADD CONSTRAINT counter_pkey PRIMARY KEY (stem);

ALTER TABLE ONLY lotmark.customer
    ADD CONSTRAINT customer_pkey PRIMARY KEY (name);

ALTER TABLE ONLY lotmark.document
    ADD CONSTRAINT document_pkey PRIMARY KEY (kind, id, version);

ALTER TABLE ONLY lotmark.event_link
    ADD CONSTRAINT event_link_pkey PRIMARY KEY (kind, target, event_id);

ALTER TABLE ONLY lotmark.event
    ADD CONSTRAINT event_pkey PRIMARY KEY (id);

ALTER TABLE ONLY lotmark.function_set
    ADD CONSTRAINT function_set_pkey PRIMARY KEY (only_row);

ALTER TABLE ONLY lotmark.hold
    ADD CONSTRAINT hold_code_key UNIQUE (code);

ALTER TABLE ONLY lotmark.hold
    ADD CONSTRAINT hold_pkey PRIMARY KEY (id);

ALTER TABLE ONLY lotmark.import_error
    ADD CONSTRAINT import_error_pkey PRIMARY KEY (import_number, row_number);

ALTER TABLE ONLY lotmark.import
    ADD CONSTRAINT import_id_key UNIQUE (id);

ALTER TABLE ONLY lotmark.import
    ADD CONSTRAINT import_pkey PRIMARY KEY (number);

ALTER TABLE ONLY lotmark.import_profile
    ADD CONSTRAINT import_profile_pkey PRIMARY KEY (id);

ALTER TABLE ONLY lotmark.known_address
    ADD CONSTRAINT known_address_pkey PRIMARY KEY (account, address);

ALTER TABLE ONLY lotmark.label_due
    ADD CONSTRAINT label_due_pkey PRIMARY KEY (container_id);

ALTER TABLE ONLY lotmark.lot
    ADD CONSTRAINT lot_code_key UNIQUE (code);

ALTER TABLE ONLY lotmark.lot_move
    ADD CONSTRAINT lot_move_pkey PRIMARY KEY (lot_id, from_version);

ALTER TABLE ONLY lotmark.lot
    ADD CONSTRAINT lot_pkey PRIMARY KEY (id);

ALTER TABLE ONLY lotmark.material
    ADD CONSTRAINT material_pkey PRIMARY KEY (id);

ALTER TABLE ONLY lotmark.migration
    ADD CONSTRAINT migration_pkey PRIMARY KEY (version);

ALTER TABLE ONLY lotmark.module
    ADD CONSTRAINT module_pkey PRIMARY KEY (id);

ALTER TABLE ONLY lotmark.output_tally
    ADD CONSTRAINT output_tally_pkey PRIMARY KEY (quarter, product, step);

ALTER TABLE ONLY lotmark.print_job
    ADD CONSTRAINT print_job_pkey PRIMARY KEY (id);

ALTER TABLE ONLY lotmark.print_label
    ADD CONSTRAINT print_label_pkey PRIMARY KEY (job_id, "position");

ALTER TABLE ONLY lotmark.print_verification
    ADD CONSTRAINT print_verification_pkey PRIMARY KEY (only_row);

ALTER TABLE ONLY lotmark.printer
    ADD CONSTRAINT printer_pkey PRIMARY KEY (name);

ALTER TABLE ONLY lotmark.retired_product
    ADD CONSTRAINT retired_product_pkey PRIMARY KEY (product);

ALTER TABLE ONLY lotmark.run
    ADD CONSTRAINT run_code_key UNIQUE (code);

ALTER TABLE ONLY lotmark.run
    ADD CONSTRAINT run_pkey PRIMARY KEY (id);

ALTER TABLE ONLY lotmark.run_reading
    ADD CONSTRAINT run_reading_pkey PRIMARY KEY (run_id, event_id);

ALTER TABLE ONLY lotmark.run_sample
    ADD CONSTRAINT run_sample_pkey PRIMARY KEY (run_id, module_id);

ALTER TABLE ONLY lotmark.seal
    ADD CONSTRAINT seal_pkey PRIMARY KEY (last_event);

ALTER TABLE ONLY lotmark.serial_block
    ADD CONSTRAINT serial_block_pkey PRIMARY KEY (batch_id, first_id);

ALTER TABLE ONLY lotmark.session
    ADD CONSTRAINT session_pkey PRIMARY KEY (digest);

ALTER TABLE ONLY lotmark.setting
    ADD CONSTRAINT setting_pkey PRIMARY KEY (name);

ALTER TABLE ONLY lotmark.shipment
    ADD CONSTRAINT shipment_code_key UNIQUE (code);

ALTER TABLE ONLY lotmark.shipment_item
    ADD CONSTRAINT shipment_item_pkey PRIMARY KEY (shipment_id, module_id);

ALTER TABLE ONLY lotmark.shipment
    ADD CONSTRAINT shipment_pkey PRIMARY KEY (id);

ALTER TABLE ONLY lotmark.sign_in_attempt
    ADD CONSTRAINT sign_in_attempt_pkey PRIMARY KEY (id);

ALTER TABLE ONLY lotmark.sign_in_link
    ADD CONSTRAINT sign_in_link_pkey PRIMARY KEY (digest);

ALTER TABLE ONLY lotmark.station
    ADD CONSTRAINT station_pkey PRIMARY KEY (name);

ALTER TABLE ONLY lotmark.tally_mark
    ADD CONSTRAINT tally_mark_pkey PRIMARY KEY (only_row);

ALTER TABLE ONLY lotmark.token
    ADD CONSTRAINT token_digest_key UNIQUE (digest);

ALTER TABLE ONLY lotmark.token
    ADD CONSTRAINT token_pkey PRIMARY KEY (id);

ALTER TABLE ONLY lotmark.webhook
    ADD CONSTRAINT webhook_pkey PRIMARY KEY (name);

CREATE UNIQUE INDEX account_lower_idx ON lotmark.account USING btree (lower(name));

CREATE INDEX answer_given_at_idx ON lotmark.answer USING btree (given_at);

CREATE INDEX attempt_tally_highest_idx ON lotmark.attempt_tally USING btree (highest);

CREATE INDEX attempt_tally_latest_idx ON lotmark.attempt_tally USING btree (latest);

CREATE INDEX batch_event_id_idx ON lotmark.batch USING btree (event_id);

CREATE INDEX batch_lot_id_idx ON lotmark.batch USING btree (lot_id);

CREATE INDEX batch_relabelled_id_idx ON lotmark.batch USING btree (relabelled_id) WHERE (relabelled_id IS NOT NULL);

CREATE INDEX batch_terms_idx ON lotmark.batch USING gin (terms);

CREATE INDEX chamber_value_log_id_idx ON lotmark.chamber_value USING btree (log_id);

CREATE INDEX component_child_codes_idx ON lotmark.component USING gin (child_codes) WHERE (child_codes IS NOT NULL);

CREATE INDEX component_child_id_idx ON lotmark.component USING btree (child_id) WHERE ((replaced_by IS NOT NULL) AND (child_id IS NOT NULL));

CREATE UNIQUE INDEX component_in_one_place ON lotmark.component USING btree (serial_key, part_key, namesake) WHERE ((serial_key IS NOT NULL) AND (removed_event IS NULL));

CREATE INDEX component_lot_id_idx ON lotmark.component USING btree (lot_id);

CREATE INDEX component_lot_id_idx1 ON lotmark.component USING btree (lot_id) WHERE (module_id IS NULL);

CREATE INDEX component_lot_id_idx2 ON lotmark.component USING btree (lot_id) WHERE (repair_event IS NOT NULL);

CREATE INDEX component_lot_key_idx ON lotmark.component USING btree (lot_key);

CREATE INDEX component_module_id_idx ON lotmark.component USING btree (module_id) WHERE (module_id IS NOT NULL);

CREATE INDEX component_serial_key_idx ON lotmark.component USING btree (serial_key) WHERE (serial_key IS NOT NULL);

CREATE INDEX container_pallet_id_idx ON lotmark.container USING btree (pallet_id) WHERE (pallet_id IS NOT NULL);

CREATE INDEX container_product_kind_idx ON lotmark.container USING btree (product, kind) WHERE (NOT closed);

CREATE INDEX container_supplier_key_idx ON lotmark.container USING btree (supplier_key) WHERE (supplier_key IS NOT NULL);

CREATE INDEX event_defect ON lotmark.event USING btree (happened_at) WHERE (data ? 'defect'::text);

CREATE INDEX event_happened_at_idx ON lotmark.event USING brin (happened_at) WITH (autosummarize='on');

CREATE INDEX event_link_event_id_idx ON lotmark.event_link USING btree (event_id);

CREATE INDEX event_module_id_idx ON lotmark.event USING btree (module_id) WHERE (module_id IS NOT NULL);

CREATE INDEX hold_id_idx ON lotmark.hold USING btree (id) WHERE (standing AND (released_at IS NULL));

CREATE INDEX import_started_at_idx ON lotmark.import USING btree (started_at) WHERE (state <> 'done'::text);

CREATE INDEX line_tally_lot_id_idx ON lotmark.line_tally USING btree (lot_id);

CREATE INDEX lot_product_idx ON lotmark.lot USING btree (product);

CREATE INDEX lot_supplier_key_idx ON lotmark.lot USING btree (supplier_key) WHERE (supplier_key IS NOT NULL);

CREATE UNIQUE INDEX material_loaded_once ON lotmark.material USING btree (station_key, part_key) WHERE (unloaded_at IS NULL);

CREATE INDEX material_station_key_coalesce_idx ON lotmark.material USING btree (station_key, COALESCE(unloaded_at, 'infinity'::timestamp with time zone));

CREATE INDEX module_box_id_idx ON lotmark.module USING btree (box_id) WHERE (box_id IS NOT NULL);

CREATE INDEX module_id_idx ON lotmark.module USING btree (id) WHERE (failed AND (NOT scrapped));

CREATE UNIQUE INDEX module_in_one_host ON lotmark.component USING btree (child_id) WHERE ((child_id IS NOT NULL) AND (removed_event IS NULL));

CREATE INDEX module_lot_id_idx ON lotmark.module USING btree (lot_id);

CREATE INDEX print_job_printer_id_idx ON lotmark.print_job USING btree (printer, id) WHERE (((queued + in_flight) + unknown) > 0);

CREATE INDEX print_job_station_idx ON lotmark.print_job USING btree (station) WHERE (failed > 0);

CREATE INDEX print_label_job_id_position_idx ON lotmark.print_label USING btree (job_id, "position") WHERE (state = 'unknown'::text);

CREATE INDEX print_label_target_kind_idx ON lotmark.print_label USING btree (target, kind);

CREATE INDEX run_lot_id_idx ON lotmark.run USING btree (lot_id);

CREATE INDEX scan_block_last_event_idx ON lotmark.scan_block USING btree (last_event);

CREATE INDEX session_account_idx ON lotmark.session USING btree (account);

CREATE INDEX sign_in_attempt_address_at_idx ON lotmark.sign_in_attempt USING btree (address, at);

CREATE INDEX sign_in_attempt_name_hash_at_idx ON lotmark.sign_in_attempt USING btree (name_hash, at);

CREATE INDEX token_account_idx ON lotmark.token USING btree (account);

CREATE TRIGGER append_only BEFORE UPDATE OR TRUNCATE ON lotmark.code FOR EACH STATEMENT EXECUTE FUNCTION lotmark.refuse_rewrite();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON lotmark.correction FOR EACH STATEMENT EXECUTE FUNCTION lotmark.refuse_rewrite();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON lotmark.document FOR EACH STATEMENT EXECUTE FUNCTION lotmark.refuse_rewrite();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON lotmark.event FOR EACH STATEMENT EXECUTE FUNCTION lotmark.refuse_rewrite();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON lotmark.event_link FOR EACH STATEMENT EXECUTE FUNCTION lotmark.refuse_rewrite();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON lotmark.seal FOR EACH STATEMENT EXECUTE FUNCTION lotmark.refuse_rewrite();

CREATE TRIGGER count_contents AFTER UPDATE OF pallet_id ON lotmark.container FOR EACH ROW WHEN ((current_setting('lotmark.counting'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION lotmark.count_contents();

CREATE TRIGGER count_contents AFTER UPDATE OF box_id ON lotmark.module FOR EACH ROW WHEN ((current_setting('lotmark.counting'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION lotmark.count_contents();

CREATE TRIGGER count_print_labels AFTER UPDATE ON lotmark.print_label REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION lotmark.count_print_labels();

CREATE TRIGGER keep_codes BEFORE DELETE ON lotmark.code FOR EACH ROW EXECUTE FUNCTION lotmark.refuse_code_removal();

ALTER TABLE ONLY lotmark.badge
    ADD CONSTRAINT badge_account_fkey FOREIGN KEY (account) REFERENCES lotmark.account(name);

ALTER TABLE ONLY lotmark.batch
    ADD CONSTRAINT batch_lot_id_fkey FOREIGN KEY (lot_id) REFERENCES lotmark.lot(id);

ALTER TABLE ONLY lotmark.component_exception
    ADD CONSTRAINT component_exception_component_id_fkey FOREIGN KEY (component_id) REFERENCES lotmark.component(id);

ALTER TABLE ONLY lotmark.container
    ADD CONSTRAINT container_pallet_id_fkey FOREIGN KEY (pallet_id) REFERENCES lotmark.container(id);

ALTER TABLE ONLY lotmark.container
    ADD CONSTRAINT container_shipment_id_fkey FOREIGN KEY (shipment_id) REFERENCES lotmark.shipment(id);

ALTER TABLE ONLY lotmark.known_address
    ADD CONSTRAINT known_address_account_fkey FOREIGN KEY (account) REFERENCES lotmark.account(name);

ALTER TABLE ONLY lotmark.label_due
    ADD CONSTRAINT label_due_container_id_fkey FOREIGN KEY (container_id) REFERENCES lotmark.container(id);

ALTER TABLE ONLY lotmark.lot_move
    ADD CONSTRAINT lot_move_lot_id_fkey FOREIGN KEY (lot_id) REFERENCES lotmark.lot(id);

ALTER TABLE ONLY lotmark.print_job
    ADD CONSTRAINT print_job_lot_id_fkey FOREIGN KEY (lot_id) REFERENCES lotmark.lot(id);

ALTER TABLE ONLY lotmark.run
    ADD CONSTRAINT run_hold_id_fkey FOREIGN KEY (hold_id) REFERENCES lotmark.hold(id);

ALTER TABLE ONLY lotmark.run
    ADD CONSTRAINT run_lot_id_fkey FOREIGN KEY (lot_id) REFERENCES lotmark.lot(id);

ALTER TABLE ONLY lotmark.run_reading
    ADD CONSTRAINT run_reading_run_id_fkey FOREIGN KEY (run_id) REFERENCES lotmark.run(id);

ALTER TABLE ONLY lotmark.run_sample
    ADD CONSTRAINT run_sample_run_id_fkey FOREIGN KEY (run_id) REFERENCES lotmark.run(id);

ALTER TABLE ONLY lotmark.session
    ADD CONSTRAINT session_account_fkey FOREIGN KEY (account) REFERENCES lotmark.account(name);

ALTER TABLE ONLY lotmark.session
    ADD CONSTRAINT session_token_id_fkey FOREIGN KEY (token_id) REFERENCES lotmark.token(id);

ALTER TABLE ONLY lotmark.sign_in_link
    ADD CONSTRAINT sign_in_link_account_fkey FOREIGN KEY (account) REFERENCES lotmark.account(name);

ALTER TABLE ONLY lotmark.token
    ADD CONSTRAINT token_account_fkey FOREIGN KEY (account) REFERENCES lotmark.account(name);

