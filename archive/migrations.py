"""The archive's tables, as the statements that lead from each format to the next."""

# One entry per format version. What a released entry makes never changes; a new format appends one.
MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        """CREATE TABLE documents (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            key TEXT NOT NULL UNIQUE,  -- the SHA-256, or 'path:' and the path where no bytes could be had
            parser_version TEXT NOT NULL,
            revision INTEGER NOT NULL DEFAULT 0,  -- rises with every change, to detect concurrent edits
            decision TEXT,
            -- The rest repeats the current result, for queries.
            status TEXT NOT NULL, cause TEXT, company TEXT, company_key TEXT, isin TEXT,
            issue_date TEXT, effective_date TEXT, new_isin TEXT,
            actions TEXT NOT NULL, products TEXT NOT NULL, search TEXT NOT NULL
        )""",
        "CREATE INDEX documents_by_status ON documents (status, decision, effective_date)",
        "CREATE INDEX documents_by_isin ON documents (isin)",
        "CREATE INDEX documents_by_company ON documents (company_key)",
        """CREATE TABLE results (
            document INTEGER PRIMARY KEY REFERENCES documents ON DELETE CASCADE,
            parsed TEXT NOT NULL,  -- the parser's latest reading
            decided TEXT,  -- the result as a person approved or rejected it
            parsed_when_decided TEXT
        )""",
        "CREATE TABLE contents (document INTEGER PRIMARY KEY REFERENCES documents ON DELETE CASCADE, data BLOB NOT "
        "NULL)",
        """CREATE TABLE paths (
            document INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE,
            path TEXT NOT NULL, first_seen TEXT NOT NULL, PRIMARY KEY (document, path)
        ) WITHOUT ROWID""",
        "CREATE INDEX paths_by_path ON paths (path)",
        """CREATE TABLE files (  -- files all of whose documents are stored
            path TEXT PRIMARY KEY, size INTEGER NOT NULL, modified INTEGER NOT NULL, changed INTEGER NOT NULL,
            all_ok INTEGER NOT NULL
        ) WITHOUT ROWID""",
        """CREATE TABLE audit (
            id INTEGER PRIMARY KEY, document INTEGER NOT NULL REFERENCES documents,
            at TEXT NOT NULL, who TEXT NOT NULL, what TEXT NOT NULL, field TEXT, old TEXT, new TEXT
        )""",
        "CREATE INDEX audit_by_document ON audit (document)",
        "CREATE TRIGGER audit_no_update BEFORE UPDATE ON audit BEGIN SELECT RAISE(ABORT, 'append-only'); END",
        "CREATE TRIGGER audit_no_delete BEFORE DELETE ON audit BEGIN SELECT RAISE(ABORT, 'append-only'); END",
        """CREATE TABLE deliveries (
            outbox TEXT NOT NULL, document INTEGER NOT NULL REFERENCES documents,
            revision INTEGER NOT NULL, fingerprint TEXT NOT NULL, name TEXT NOT NULL, PRIMARY KEY (outbox, document)
        ) WITHOUT ROWID""",
        "CREATE INDEX deliveries_by_document ON deliveries (document)",
        """CREATE TABLE outboxes (  -- the last document and audit entry that each has looked at
            outbox TEXT PRIMARY KEY, document INTEGER NOT NULL, audit INTEGER NOT NULL
        ) WITHOUT ROWID""",
    ),
    (
        """CREATE TABLE phrasebooks (  -- the firm's own; the last one is in force
            id INTEGER PRIMARY KEY, at TEXT NOT NULL, files TEXT NOT NULL  -- JSON: each file's name and text
        )""",
        "ALTER TABLE documents ADD COLUMN phrasebook INTEGER REFERENCES phrasebooks",
        """CREATE TABLE lessons (  -- passages marked as changing nothing, and marks taken back
            id INTEGER PRIMARY KEY, at TEXT NOT NULL, who TEXT NOT NULL, text TEXT NOT NULL, key TEXT NOT NULL,
            sha256 TEXT,  -- set where it holds for one document only
            takes_back INTEGER UNIQUE REFERENCES lessons
        )""",
        "CREATE TRIGGER lessons_no_update BEFORE UPDATE ON lessons BEGIN SELECT RAISE(ABORT, 'append-only'); END",
        "CREATE TRIGGER lessons_no_delete BEFORE DELETE ON lessons BEGIN SELECT RAISE(ABORT, 'append-only'); END",
        """CREATE TABLE passages (  -- repeats the findings that have a passage, for queries
            document INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE,
            lesson INTEGER NOT NULL,  -- the last one that the reading knew of
            key TEXT NOT NULL, general_key TEXT, code TEXT NOT NULL, text TEXT NOT NULL, general TEXT, nearest TEXT,
            doubts INTEGER NOT NULL  -- how many the document has in all
        )""",
        "CREATE INDEX passages_by_document ON passages (document)",
        "CREATE INDEX passages_by_words ON passages (general_key, lesson)",
        # All share classes where `isin` does not say it all; and new ISINs and those of other companies.
        "ALTER TABLE documents ADD COLUMN classes TEXT",
        "ALTER TABLE documents ADD COLUMN other_isins TEXT",
        "CREATE INDEX documents_with_classes ON documents (classes) WHERE classes NOT NULL",
    ),
    (
        """CREATE TABLE settings (  -- the last value of each name is in force
            id INTEGER PRIMARY KEY, at TEXT NOT NULL, who TEXT NOT NULL, name TEXT NOT NULL, value TEXT NOT NULL
        )""",
        """CREATE TABLE rulings (  -- what a person says about an event
            id INTEGER PRIMARY KEY, at TEXT NOT NULL, who TEXT NOT NULL, what TEXT NOT NULL, comment TEXT NOT NULL,
            document INTEGER REFERENCES documents, other INTEGER REFERENCES documents,
            day TEXT,  -- the ex-date of an instalment that the document only lists
            seen INTEGER NOT NULL,  -- the last document that had arrived
            undoes INTEGER UNIQUE REFERENCES rulings
        )""",
        "CREATE INDEX rulings_by_document ON rulings (document)",
        "CREATE INDEX rulings_by_other ON rulings (other)",
        """CREATE TABLE runs (
            id INTEGER PRIMARY KEY, at TEXT NOT NULL, who TEXT NOT NULL, day TEXT NOT NULL,
            fingerprint TEXT NOT NULL UNIQUE,  -- of all that decides its files
            outcomes TEXT NOT NULL, findings TEXT NOT NULL  -- JSON; the findings are about the book
        )""",
        """CREATE TABLE run_files (
            run INTEGER NOT NULL REFERENCES runs, role TEXT NOT NULL, format TEXT NOT NULL, sha256 TEXT NOT NULL,
            data BLOB NOT NULL,  -- zlib
            PRIMARY KEY (run, role)
        )""",
        """CREATE TABLE log (
            id INTEGER PRIMARY KEY, document INTEGER NOT NULL REFERENCES documents,
            day TEXT,  -- as in rulings
            run INTEGER REFERENCES runs DEFERRABLE INITIALLY DEFERRED, reverses INTEGER UNIQUE REFERENCES log,
            entry TEXT NOT NULL,
            series BLOB  -- JSON by columns, zlib
        )""",
        "CREATE INDEX log_by_document ON log (document)",
        """CREATE TABLE passes (  -- events for which a run found nothing to do, so that they do not fall overdue
            document INTEGER NOT NULL REFERENCES documents, ex_date TEXT NOT NULL, terms TEXT NOT NULL,
            PRIMARY KEY (document, ex_date, terms)
        ) WITHOUT ROWID""",
        "ALTER TABLE documents ADD COLUMN revises TEXT",
        """UPDATE documents SET revises = (
            SELECT json_extract(coalesce(decided, parsed), '$.notice.revision') FROM results
            WHERE document = id AND json_valid(coalesce(decided, parsed))
        )""",
        "CREATE INDEX documents_that_revise ON documents (revises) WHERE revises NOT NULL",
        "CREATE INDEX documents_by_date ON documents (effective_date)",
        *(
            f"CREATE TRIGGER {table}_no_{verb} BEFORE {verb} ON {table} BEGIN SELECT RAISE(ABORT, 'append-only'); END"
            for table in ("settings", "rulings", "runs", "run_files", "log")
            for verb in ("update", "delete")
        ),
    ),
    (
        """CREATE TABLE instalments (  -- repeats the ex-dates that the current result lists, for queries
            document INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE, ex_date TEXT NOT NULL,
            PRIMARY KEY (document, ex_date)
        ) WITHOUT ROWID""",
        "CREATE INDEX instalments_by_date ON instalments (ex_date)",
        # A damaged result lists none, and does not stop the migration.
        """INSERT INTO instalments SELECT DISTINCT document, term.value
            FROM documents JOIN results ON document = documents.id, json_tree(
                CASE WHEN json_valid(coalesce(decided, parsed)) THEN coalesce(decided, parsed) ELSE '{}' END,
                '$.notice.actions'
            ) AS term
            WHERE instr(actions, ' special_dividend ') AND term.key = 'ex_date' AND term.type = 'text'""",
        # How often the notice had been delivered before. Its file's name ends in this number.
        "ALTER TABLE deliveries ADD COLUMN number INTEGER NOT NULL DEFAULT 0",
        "UPDATE deliveries SET number = CAST(substr(name, instr(name, '-') + 1) AS INTEGER)",
        """CREATE TABLE products (  -- repeats the codes that the current result names, for queries
            document INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE, code TEXT NOT NULL,
            PRIMARY KEY (document, code)
        ) WITHOUT ROWID""",
        "CREATE INDEX products_by_code ON products (code)",
        """INSERT OR IGNORE INTO products SELECT documents.id, value
            FROM documents, json_each('[' || replace(json_quote(products), ' ', '","') || ']') WHERE length(value)""",
        "ALTER TABLE rulings ADD COLUMN entry INTEGER NOT NULL DEFAULT 0",
        "CREATE INDEX runs_by_day ON runs (day)",
        """CREATE TABLE log_products (  -- repeats the products of each adjustment, by old and new code, for queries
            code TEXT NOT NULL, entry INTEGER NOT NULL REFERENCES log, ex_date TEXT NOT NULL,
            last_cum_day TEXT NOT NULL, types TEXT NOT NULL, codes TEXT NOT NULL, PRIMARY KEY (code, entry)
        ) WITHOUT ROWID""",
        """WITH entries AS (SELECT id, entry FROM log WHERE reverses IS NULL AND json_valid(entry)),
            named AS (
                SELECT entries.id, entry, json_extract(value, '$.code') AS old, json_extract(value, '$.new_code') AS new
                FROM entries, json_each(entry, '$.request.products') WHERE json_extract(value, '$.adjusted') IS NOT 0
            )
            INSERT OR IGNORE INTO log_products
            SELECT code.value, named.id, json_extract(entry, '$.ex_date'), json_extract(entry, '$.day'), coalesce((
                SELECT group_concat(json_extract(value, '$.type'), ' ') FROM json_each(entry, '$.request.actions')
            ), ''), old || coalesce(' ' || new, '')
            FROM named, json_each(json_array(old, new)) AS code WHERE code.value NOT NULL""",
        """CREATE TABLE alarms (  -- what runs found wrong with a product's rows
            code TEXT NOT NULL, ex_date TEXT NOT NULL, document INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE,
            instalment TEXT, alarm TEXT NOT NULL, series TEXT NOT NULL,  -- both JSON
            is_open INTEGER NOT NULL,  -- until the next run that has the product
            UNIQUE (code, ex_date, series)
        )""",
        "CREATE INDEX open_alarms ON alarms (code) WHERE is_open",
        """CREATE TABLE answers (  -- rows that are right for an event, though the log does not show it
            code TEXT NOT NULL, ex_date TEXT NOT NULL, series TEXT NOT NULL,
            entry INTEGER NOT NULL,  -- the last one in the log at the time
            idle INTEGER NOT NULL, ruling INTEGER REFERENCES rulings  -- null where a run found it out
        )""",
        "CREATE INDEX answers_by_code ON answers (code)",
        """CREATE TABLE open_documents (  -- those whose events may still need something
            document INTEGER PRIMARY KEY REFERENCES documents ON DELETE CASCADE, openness INTEGER NOT NULL
        )""",
        "INSERT INTO open_documents SELECT id, 0 FROM documents",
        *(
            f"""CREATE TRIGGER {name} AFTER {change} BEGIN
                INSERT OR REPLACE INTO open_documents SELECT id, 0 FROM documents WHERE {which};
            END"""
            for name, change, which in (
                ("open_when_new", "INSERT ON documents", "id = new.id"),
                ("open_when_changed", "UPDATE ON documents", "id = new.id"),
                ("open_when_logged", "INSERT ON log", "id = new.document"),
                ("open_when_ruled", "INSERT ON rulings", "id IN (new.document, new.other)"),
                ("open_when_unsettled", "INSERT ON rulings WHEN new.document IS NULL AND new.undoes NOT NULL", "1"),
                # A changed circular may leave the event that it was in, which then needs another look.
                ("open_when_moved", "UPDATE OF isin, revises, status ON documents", "isin = old.isin"),
            )
        ),
    ),
)
