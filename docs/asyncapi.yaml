# Generated from the code's schemas: npx vitest run test/system/asyncapi.test.ts --update
asyncapi: 3.0.0
info:
  title: cantonnier unit
  version: '1'
  description:
    What a unit sends and receives, over MQTT 5 or 3.1.1. Readers must ignore the fields that they do not know.
    mqtt.md explains delivery and commands.
  license:
    name: MIT
defaultContentType: application/json
servers:
  broker:
    host: broker.example.org:8883
    protocol: secure-mqtt
channels:
  records:
    address: cantonnier/v1/{unit}/records
    description:
      'A gzip of JSON lines: consecutive records of one stream, 500 at most. The schema is that of one line. With
      compress = false the lines are plain: tell by the magic bytes 1f 8b. A record may come more than once, even from
      another unit id; its identity is (stream, seq). The extra field of the gzip header may offer or carry a status,
      which only a backend that asks for it need read.'
    parameters:
      unit:
        $ref: '#/components/parameters/unit'
    messages:
      records:
        contentType: application/gzip
        payload:
          $ref: '#/components/schemas/record'
  ack:
    address: cantonnier/v1/{unit}/ack
    description: 'Sent once those records are committed, also if they already were. The unit may then prune them. With
      missing, it acknowledges nothing: it answers a status, and stream is the id of the question.'
    parameters:
      unit:
        $ref: '#/components/parameters/unit'
    messages:
      ack:
        payload:
          $ref: '#/components/schemas/ack'
  presence:
    address: cantonnier/v1/{unit}/presence
    description: online at each connection, offline at a clean stop, and lost as the last will.
    parameters:
      unit:
        $ref: '#/components/parameters/unit'
    messages:
      presence:
        contentType: text/plain
        payload:
          $ref: '#/components/schemas/presence'
  status:
    address: cantonnier/v1/{unit}/status
    description: What the unit is doing, or why not. Now and then it asks which of its records the backend lacks.
    parameters:
      unit:
        $ref: '#/components/parameters/unit'
    messages:
      status:
        payload:
          $ref: '#/components/schemas/status'
  command:
    address: cantonnier/v1/{unit}/command
    description: The unit runs an id once. Sent again, a command only makes the unit repeat its latest reply.
    parameters:
      unit:
        $ref: '#/components/parameters/unit'
    messages:
      command:
        payload:
          $ref: '#/components/schemas/command'
  reply:
    address: cantonnier/v1/{unit}/reply
    description: A command's state. The final one is also in an event record.
    parameters:
      unit:
        $ref: '#/components/parameters/unit'
    messages:
      reply:
        payload:
          $ref: '#/components/schemas/reply'
operations:
  records:
    action: send
    channel:
      $ref: '#/channels/records'
    bindings:
      mqtt:
        qos: 1
        retain: false
  ack:
    action: receive
    channel:
      $ref: '#/channels/ack'
    bindings:
      mqtt:
        qos: 1
        retain: false
  presence:
    action: send
    channel:
      $ref: '#/channels/presence'
    bindings:
      mqtt:
        qos: 1
        retain: true
  status:
    action: send
    channel:
      $ref: '#/channels/status'
    bindings:
      mqtt:
        qos: 1
        retain: true
  command:
    action: receive
    channel:
      $ref: '#/channels/command'
    bindings:
      mqtt:
        qos: 1
        retain: false
  reply:
    action: send
    channel:
      $ref: '#/channels/reply'
    bindings:
      mqtt:
        qos: 1
        retain: false
components:
  parameters:
    unit:
      description: The unit's id, which matches ^[A-Za-z0-9][\w.-]{0,63}$
  schemas:
    record:
      oneOf:
        - $ref: '#/components/schemas/accessRecord'
        - $ref: '#/components/schemas/calibrationRecord'
        - $ref: '#/components/schemas/eventRecord'
    accessRecord:
      type: object
      properties:
        v:
          type: number
          const: 1
        unit:
          type: string
          minLength: 1
          maxLength: 64
        stream:
          type: string
          pattern: ^[\w-]{1,64}$
          description: Random at every start of the agent
        seq:
          type: integer
          minimum: 1
          description: Counts from 1 within the stream
        kind:
          type: string
          const: access
        time:
          type: string
          format: date-time
          description: The dialling, in UTC, by GPS time
        operator:
          type: string
          minLength: 1
          maxLength: 64
        imei:
          type: string
          minLength: 1
          maxLength: 64
        lat:
          type: number
          minimum: -90
          maximum: 90
        lon:
          type: number
          minimum: -180
          maximum: 180
        speedKmh:
          type: number
          minimum: 0
        odometerM:
          anyOf:
            - type: number
              minimum: 0
            - type: 'null'
          description: The stream's distance so far, inside its hours; null if recovered after a power cut
        outcome:
          type: string
          enum:
            - success
            - failure
            - void
        reason:
          type: string
          minLength: 1
          maxLength: 64
          description:
            'One of: ringback, answered, held, timeout, no-service, rejected, dropped, busy, equipment, subscription,
            voice-unproven, foreign-network, interrupted, unanswered, moved'
        setupMs:
          anyOf:
            - type: number
              minimum: 0
            - type: 'null'
          description: From dialling to ringing, or to an answer with no ringing
        rat:
          anyOf:
            - type: string
              enum:
                - gsm
                - umts
                - lte
            - type: 'null'
          description: The technology of the level
        plmn:
          anyOf:
            - type: string
              maxLength: 16
            - type: 'null'
          description: The network code of the cell that gave the level
        levelDbm:
          anyOf:
            - type: number
              minimum: -160
              maximum: 0
            - type: 'null'
          description: "The operator's strongest beacon: BCCH level, RSCP or RSRP"
        accessMinDbm:
          anyOf:
            - type: number
              minimum: -160
              maximum: 0
            - type: 'null'
          description: The serving cell's RxLev_Access_Min or Qrxlevmin
        cell:
          description: Area code and identity of the cell that gave the level, in hexadecimal
          type:
            - string
            - 'null'
        channel:
          description: Its ARFCN, UARFCN or EARFCN
          type:
            - number
            - 'null'
        accessMinSource:
          description: '"reported" by the modem, or "derived" from C1 or Srxlev'
          type:
            - string
            - 'null'
        levelIdle:
          description: Whether the modem was idle when the level was read; null if it does not say
          type:
            - boolean
            - 'null'
        levelScope:
          description: '"neighbours" if they were read too, "serving" for that cell only'
          type:
            - string
            - 'null'
        levelBeforeDial:
          description: The level is the one read before dialling
          type: boolean
        droppedRows:
          description: Rows of the cell report that could not be parsed
          type: number
        dialRat:
          description: The technology at dialling; where it differs from rat, the call fell back. Null on 5G standalone
          anyOf:
            - type: string
              enum:
                - gsm
                - umts
                - lte
            - type: 'null'
        dialPlmn:
          description: The network on which the modem was registered at dialling
          type:
            - string
            - 'null'
        ims:
          description: Whether the modem was registered for VoLTE at dialling
          type:
            - boolean
            - 'null'
        circuit:
          description: Whether it could have fallen back to 2G or 3G, for a dial from LTE or 5G
          type: boolean
        refusedBy:
          description: The network of the cell on which registration was denied; null if the modem does not say
          type:
            - string
            - 'null'
        cause:
          description: This call's cause of call control (3GPP TS 24.008, annex H)
          type:
            - number
            - 'null'
        detail:
          description: The modem's own words for a failure, or the fault behind a void attempt
          type: string
        fixAgeMs:
          description: The age of the position at dialling
          type: number
        fixMode:
          description: 2 for a fix without an altitude, 3 for one with
          type: number
        hdop:
          description: The fix's horizontal dilution of precision, where the receiver gives it
          type: number
        satellites:
          description: How many satellites the fix used
          type:
            - number
            - 'null'
        releaseMs:
          description: From dialling until the modem listed no voice call
          type:
            - number
            - 'null'
      required:
        - v
        - unit
        - stream
        - seq
        - kind
        - time
        - operator
        - imei
        - lat
        - lon
        - speedKmh
        - odometerM
        - outcome
        - reason
        - setupMs
        - rat
        - plmn
        - levelDbm
        - accessMinDbm
    calibrationRecord:
      type: object
      properties:
        v:
          type: number
          const: 1
        unit:
          type: string
          minLength: 1
          maxLength: 64
        stream:
          type: string
          pattern: ^[\w-]{1,64}$
          description: Random at every start of the agent
        seq:
          type: integer
          minimum: 1
          description: Counts from 1 within the stream
        kind:
          type: string
          const: calibration
        time:
          type: string
          format: date-time
          description: The dialling, in UTC, by GPS time
        operator:
          type: string
          minLength: 1
          maxLength: 64
        imei:
          type: string
          minLength: 1
          maxLength: 64
        lat:
          type: number
          minimum: -90
          maximum: 90
        lon:
          type: number
          minimum: -180
          maximum: 180
        speedKmh:
          type: number
          minimum: 0
        odometerM:
          anyOf:
            - type: number
              minimum: 0
            - type: 'null'
          description: The stream's distance so far, inside its hours; null if recovered after a power cut
        outcome:
          type: string
          enum:
            - success
            - failure
            - void
        reason:
          type: string
          minLength: 1
          maxLength: 64
          description:
            'One of: ringback, answered, held, timeout, no-service, rejected, dropped, busy, equipment, subscription,
            voice-unproven, foreign-network, interrupted, unanswered, moved'
        setupMs:
          anyOf:
            - type: number
              minimum: 0
            - type: 'null'
          description: From dialling to ringing, or to an answer with no ringing
        rat:
          anyOf:
            - type: string
              enum:
                - gsm
                - umts
                - lte
            - type: 'null'
          description: The technology of the level
        plmn:
          anyOf:
            - type: string
              maxLength: 16
            - type: 'null'
          description: The network code of the cell that gave the level
        levelDbm:
          anyOf:
            - type: number
              minimum: -160
              maximum: 0
            - type: 'null'
          description: "The operator's strongest beacon: BCCH level, RSCP or RSRP"
        accessMinDbm:
          anyOf:
            - type: number
              minimum: -160
              maximum: 0
            - type: 'null'
          description: The serving cell's RxLev_Access_Min or Qrxlevmin
        cell:
          description: Area code and identity of the cell that gave the level, in hexadecimal
          type:
            - string
            - 'null'
        channel:
          description: Its ARFCN, UARFCN or EARFCN
          type:
            - number
            - 'null'
        accessMinSource:
          description: '"reported" by the modem, or "derived" from C1 or Srxlev'
          type:
            - string
            - 'null'
        levelIdle:
          description: Whether the modem was idle when the level was read; null if it does not say
          type:
            - boolean
            - 'null'
        levelScope:
          description: '"neighbours" if they were read too, "serving" for that cell only'
          type:
            - string
            - 'null'
        levelBeforeDial:
          description: The level is the one read before dialling
          type: boolean
        droppedRows:
          description: Rows of the cell report that could not be parsed
          type: number
        dialRat:
          description: The technology at dialling; where it differs from rat, the call fell back. Null on 5G standalone
          anyOf:
            - type: string
              enum:
                - gsm
                - umts
                - lte
            - type: 'null'
        dialPlmn:
          description: The network on which the modem was registered at dialling
          type:
            - string
            - 'null'
        ims:
          description: Whether the modem was registered for VoLTE at dialling
          type:
            - boolean
            - 'null'
        circuit:
          description: Whether it could have fallen back to 2G or 3G, for a dial from LTE or 5G
          type: boolean
        refusedBy:
          description: The network of the cell on which registration was denied; null if the modem does not say
          type:
            - string
            - 'null'
        cause:
          description: This call's cause of call control (3GPP TS 24.008, annex H)
          type:
            - number
            - 'null'
        detail:
          description: The modem's own words for a failure, or the fault behind a void attempt
          type: string
        fixAgeMs:
          description: The age of the position at dialling
          type: number
        fixMode:
          description: 2 for a fix without an altitude, 3 for one with
          type: number
        hdop:
          description: The fix's horizontal dilution of precision, where the receiver gives it
          type: number
        satellites:
          description: How many satellites the fix used
          type:
            - number
            - 'null'
        releaseMs:
          description: From dialling until the modem listed no voice call
          type:
            - number
            - 'null'
        rang:
          type: boolean
          description: It rang, or was answered, within 20 s
        heldMs:
          description: From the answer to the end of the call
          type:
            - number
            - 'null'
      required:
        - v
        - unit
        - stream
        - seq
        - kind
        - time
        - operator
        - imei
        - lat
        - lon
        - speedKmh
        - odometerM
        - outcome
        - reason
        - setupMs
        - rat
        - plmn
        - levelDbm
        - accessMinDbm
        - rang
    eventRecord:
      type: object
      properties:
        v:
          type: number
          const: 1
        unit:
          type: string
          minLength: 1
          maxLength: 64
        stream:
          type: string
          pattern: ^[\w-]{1,64}$
          description: Random at every start of the agent
        seq:
          type: integer
          minimum: 1
          description: Counts from 1 within the stream
        kind:
          type: string
          const: event
        time:
          description: GPS time, or the system clock where timeSource is "system"
          anyOf:
            - type: string
              format: date-time
            - type: 'null'
        timeSource:
          description: '"gps", or "system" until the unit trusts the GPS'
          type: string
        event:
          description: Its name, which says what other fields it has. A later unit may have other names
          type: string
        eventsDroppedBefore:
          description: How many events were dropped before it, as the store took no write
          type: integer
      required:
        - v
        - unit
        - stream
        - seq
        - kind
      additionalProperties: {}
      allOf:
        - if:
            properties:
              event:
                const: start
            required:
              - event
          then:
            $ref: '#/components/schemas/startEvent'
        - if:
            properties:
              event:
                const: stop
            required:
              - event
          then:
            $ref: '#/components/schemas/stopEvent'
        - if:
            properties:
              event:
                const: modem
            required:
              - event
          then:
            $ref: '#/components/schemas/modemEvent'
        - if:
            properties:
              event:
                const: alarm
            required:
              - event
          then:
            $ref: '#/components/schemas/alarmEvent'
        - if:
            properties:
              event:
                const: command
            required:
              - event
          then:
            $ref: '#/components/schemas/commandEvent'
        - if:
            properties:
              event:
                const: summary
            required:
              - event
          then:
            $ref: '#/components/schemas/summaryEvent'
        - if:
            properties:
              event:
                const: store
            required:
              - event
          then:
            $ref: '#/components/schemas/storeEvent'
        - if:
            properties:
              event:
                const: pruned
            required:
              - event
          then:
            $ref: '#/components/schemas/prunedEvent'
        - if:
            properties:
              event:
                const: lost
            required:
              - event
          then:
            $ref: '#/components/schemas/lostEvent'
        - if:
            properties:
              event:
                const: gone
            required:
              - event
          then:
            $ref: '#/components/schemas/goneEvent'
        - if:
            properties:
              event:
                const: seal
            required:
              - event
          then:
            $ref: '#/components/schemas/sealEvent'
        - if:
            properties:
              event:
                const: key
            required:
              - event
          then:
            $ref: '#/components/schemas/keyEvent'
        - if:
            properties:
              event:
                const: doctor
            required:
              - event
          then:
            $ref: '#/components/schemas/doctorEvent'
    startEvent:
      type: object
      properties:
        event:
          type: string
          const: start
        version:
          type: string
          description: The agent's version
        operators:
          type: array
          items:
            type: string
          description: That of each modem
      required:
        - event
        - version
        - operators
      description: The agent has started
    stopEvent:
      type: object
      properties:
        event:
          type: string
          const: stop
        reason:
          type: string
          description: What stopped it, in words
      required:
        - event
        - reason
      description: The agent has stopped cleanly. A power cut leaves no such event
    modemEvent:
      type: object
      properties:
        event:
          type: string
          const: modem
        operator:
          type: string
          description: "The modem's name: its operator, or orange#2 for a second one"
        manufacturer:
          type: string
        model:
          type: string
        firmware:
          type: string
        imei:
          type: string
        dialect:
          description: The family whose commands it is given
          type: string
        warnings:
          description: What could not be set as the config asks
          type: array
          items:
            type: string
        step:
          description: The reset that was asked for, such as reset-radio or restart
          type: string
      required:
        - event
        - operator
      description: A modem is set up, and the event has its identity. Or it is being reset, and the event has a step instead
    alarmEvent:
      type: object
      properties:
        event:
          type: string
          const: alarm
        code:
          type: string
          description: modem, sim, gps, disk, store, gpio, under-voltage, temperature, backend-silent, broker-refuses,
            store-in-ram, certificate, strong-failures, calibration-line, subscription, voice-unproven, twin or clock
        operator:
          description: The modem that it is about
          type: string
        message:
          type: string
        state:
          type: string
          enum:
            - raised
            - cleared
      required:
        - event
        - code
        - message
        - state
      description: An alarm is raised, or has cleared
    commandEvent:
      type: object
      properties:
        event:
          type: string
          const: command
        id:
          type: string
          pattern: ^[\w.:-]{1,64}$
        name:
          type: string
        state:
          type: string
          description: successful or failed
        reason:
          description: Why it failed
          type: string
      required:
        - event
        - id
        - name
        - state
      description: A command has ended
    summaryEvent:
      type: object
      properties:
        event:
          type: string
          const: summary
        day:
          type: string
          format: date
          description: The local date
        success:
          type: integer
        failure:
          type: integer
        void:
          type: integer
        calibration:
          type: integer
          description: Calibration calls, which are not in the three counts of accessibility calls
        distanceM:
          type: number
          description: Driven inside the unit's hours, unless its config asks for all
      required:
        - event
        - day
        - success
        - failure
        - void
        - calibration
        - distanceM
      description: A day's counts. If calls follow it, a later summary of the same day replaces it
    storeEvent:
      type: object
      properties:
        event:
          type: string
          const: store
        message:
          type: string
        lost:
          type: integer
          description: How many records can no longer be read
        lostUndelivered:
          type: integer
          description: How many of those the backend had not acknowledged
      required:
        - event
        - message
        - lost
        - lostUndelivered
      description: Damage was found in the store
    prunedEvent:
      type: object
      properties:
        event:
          type: string
          const: pruned
        records:
          type: integer
          description: How many, since the last such event
        cause:
          type: string
          enum:
            - age
            - space
        spans:
          description: The newest of all that is pruned. Release 0.1.0 gives none
          maxItems: 100
          type: array
          items:
            type: array
            items:
              - type: string
                pattern: ^[\w-]{1,64}$
              - type: integer
                minimum: 1
              - type: integer
                minimum: 1
            additionalItems: false
            minItems: 3
            maxItems: 3
            description: A stream, and the first and the last seq of consecutive records
      required:
        - event
        - records
        - cause
      description: Delivered records were removed from the store
    lostEvent:
      type: object
      properties:
        event:
          type: string
          const: lost
        spans:
          maxItems: 100
          type: array
          items:
            type: array
            items:
              - type: string
                pattern: ^[\w-]{1,64}$
              - type: integer
                minimum: 1
              - type: integer
                minimum: 1
            additionalItems: false
            minItems: 3
            maxItems: 3
            description: A stream, and the first and the last seq of consecutive records
          description: The newest of all that is lost
      required:
        - event
        - spans
      description: Names the records that the card has lost, so that nobody takes them for removed
    goneEvent:
      type: object
      properties:
        event:
          type: string
          const: gone
        spans:
          maxItems: 100
          type: array
          items:
            type: object
            properties:
              span:
                type: array
                items:
                  - type: string
                    pattern: ^[\w-]{1,64}$
                  - type: integer
                    minimum: 1
                  - type: integer
                    minimum: 1
                additionalItems: false
                minItems: 3
                maxItems: 3
                description: A stream, and the first and the last seq of consecutive records
              day:
                anyOf:
                  - type: string
                    format: date
                  - type: 'null'
                description: The local date of those records; null if the unit never knew it
            required:
              - span
              - day
      required:
        - event
        - spans
      description: The unit no longer has these records, which the backend lacks
    sealEvent:
      type: object
      properties:
        event:
          type: string
          const: seal
        of:
          type: string
          pattern: ^[\w-]{1,64}$
          description: The stream whose records it seals
        from:
          type: integer
          minimum: 1
        to:
          type: integer
          minimum: 1
        last:
          type: boolean
          description: That stream has no record after `to`
        digest:
          type: string
          pattern: ^[\w-]{43}$
          description: SHA-256 of those records, each without `unit`, as canonical JSON and a line feed
        key:
          type: string
          pattern: ^[\w-]{43}$
          description: The unit's Ed25519 public key
        signature:
          type: string
          pattern: ^[\w-]{86}$
          description: Over the canonical JSON of digest, from, last, of and to
        marks:
          description: Four characters of each record's own SHA-256, which tell which one differs
          type: string
      required:
        - event
        - of
        - from
        - to
        - last
        - digest
        - key
        - signature
      description: "Signs a range of a stream's records: see seals.md"
    keyEvent:
      type: object
      properties:
        event:
          type: string
          const: key
        fingerprint:
          type: string
          pattern: ^[0-9a-f]{4}(-[0-9a-f]{4}){7}$
        replaces:
          anyOf:
            - type: string
              pattern: ^[0-9a-f]{4}(-[0-9a-f]{4}){7}$
            - type: 'null'
          description: The key that was lost; null for a store's first
      required:
        - event
        - fingerprint
        - replaces
      description: The unit has a new key for its seals
    doctorEvent:
      type: object
      properties:
        event:
          type: string
          const: doctor
      required:
        - event
      description: cantonnier doctor tests the way to the backend with it, in a stream of its own
    ack:
      type: object
      properties:
        stream:
          type: string
          pattern: ^[\w-]{1,64}$
        from:
          type: integer
          minimum: 1
        to:
          type: integer
          minimum: 1
        missing:
          description: "Makes it the answer to a status's compare or acked: the records that the backend lacks"
          maxItems: 100
          type: array
          items:
            type: array
            items:
              - type: string
                pattern: ^[\w-]{1,64}$
              - type: integer
                minimum: 1
              - type: integer
                minimum: 1
            additionalItems: false
            minItems: 3
            maxItems: 3
            description: A stream, and the first and the last seq of consecutive records
        alarms:
          description: 'With the stream "alarms", in answer to a status: twin, clock or both, for the unit to raise'
          type: array
          items:
            type: string
        status:
          description: wanted, if the batch offered to carry statuses and the backend reads them; stored, if it carried one
          type: string
      required:
        - stream
        - from
        - to
      description: The records from..to of a stream, both included, are committed
    presence:
      type: string
      enum:
        - online
        - offline
        - lost
    status:
      type: object
      properties:
        v:
          type: number
          const: 1
        unit:
          type: string
        version:
          type: string
        stream:
          type: string
        time:
          anyOf:
            - type: string
              format: date-time
            - type: 'null'
          description: GPS time; null until it is trusted
        uptimeS:
          type: number
        state:
          type: string
          description:
            measuring; parked (no call is due at this speed); off-hours; paused (by a command); waiting (for a modem,
            the GPS or the store); stopped
        reason:
          type: string
          description: What it is doing or why not, as a sentence
        position:
          anyOf:
            - type: object
              properties:
                lat:
                  type: number
                lon:
                  type: number
                speedKmh:
                  type: number
                ageS:
                  type: number
              required:
                - lat
                - lon
                - speedKmh
                - ageS
            - type: 'null'
          description: The last valid fix, however old. Null outside the unit's hours, unless its config asks
        gps:
          type: object
          properties:
            state:
              type: string
              description: fix, stale, frozen, no-fix, dead-reckoning, imprecise, unreachable, no-time or no-gpsd
            reason:
              type: string
          required:
            - state
            - reason
        modems:
          type: array
          items:
            type: object
            properties:
              operator:
                type: string
              state:
                type: string
                description:
                  measuring; parked (no call is due at this speed); off-hours; paused (by a command); waiting (for a modem,
                  the GPS or the store); stopped
              reason:
                type: string
                description: What it is doing or why not, as a sentence
              model:
                type:
                  - string
                  - 'null'
              dialect:
                type:
                  - string
                  - 'null'
              imei:
                type:
                  - string
                  - 'null'
              service:
                description: registered, foreign or none; null while the modem is not ready
                type:
                  - string
                  - 'null'
              rat:
                anyOf:
                  - type: string
                    enum:
                      - gsm
                      - umts
                      - lte
                  - type: 'null'
              plmn:
                type:
                  - string
                  - 'null'
              levelDbm:
                type:
                  - number
                  - 'null'
              lastCall:
                anyOf:
                  - type: object
                    properties:
                      time:
                        type: string
                        format: date-time
                      outcome:
                        type: string
                      reason:
                        type: string
                    required:
                      - time
                      - outcome
                      - reason
                  - type: 'null'
            required:
              - operator
              - state
              - reason
              - model
              - dialect
              - imei
              - service
              - rat
              - plmn
              - levelDbm
              - lastCall
        today:
          anyOf:
            - type: object
              properties:
                day:
                  type: string
                  format: date
                  description: The local date
                success:
                  type: integer
                failure:
                  type: integer
                void:
                  type: integer
                calibration:
                  type: integer
                  description: Calibration calls, which are not in the three counts of accessibility calls
                distanceM:
                  type: number
                  description: Driven inside the unit's hours, unless its config asks for all
              required:
                - day
                - success
                - failure
                - void
                - calibration
                - distanceM
            - type: 'null'
          description: Null until the date is known
        backlog:
          type: integer
          description: Records stored and not yet acknowledged
        uplink:
          type: object
          properties:
            state:
              type: string
              description: connected, connecting or off
            reason:
              type: string
          required:
            - state
            - reason
        disk:
          type: object
          properties:
            freeMb:
              type:
                - number
                - 'null'
          required:
            - freeMb
        alarms:
          type: array
          items:
            type: object
            properties:
              code:
                type: string
                description:
                  modem, sim, gps, disk, store, gpio, under-voltage, temperature, backend-silent, broker-refuses,
                  store-in-ram, certificate, strong-failures, calibration-line, subscription, voice-unproven, twin or
                  clock
              operator:
                description: The modem that it is about
                type: string
              message:
                type: string
              since:
                type: string
                format: date-time
            required:
              - code
              - message
              - since
        key:
          description: The fingerprint of the key with which it seals its records
          type: string
          maxLength: 64
        settings:
          type: object
          properties:
            windows:
              minItems: 1
              maxItems: 8
              type: array
              items:
                type: string
                maxLength: 20
            calibration_enabled:
              type: boolean
            calibration_max_per_stop:
              type: integer
              minimum: 1
              maximum: 50
            flush_seconds:
              type: number
              minimum: 1
              maximum: 3600
            status_seconds:
              type: number
              minimum: 1
              maximum: 3600
            compress:
              type: boolean
          required:
            - windows
            - calibration_enabled
            - calibration_max_per_stop
            - flush_seconds
            - status_seconds
            - compress
          description: The settings in force. A status comes every status_seconds while measuring, else ten times less often
        acked:
          description: 'Now and then: the records 1 to this one of `stream` were acknowledged'
          type: integer
          minimum: 1
        compare:
          type: object
          properties:
            id:
              type: string
              pattern: ^[\w-]{1,64}$
            spans:
              maxItems: 100
              type: array
              items:
                type: array
                items:
                  - type: string
                    pattern: ^[\w-]{1,64}$
                  - type: integer
                    minimum: 1
                  - type: integer
                    minimum: 1
                additionalItems: false
                minItems: 3
                maxItems: 3
                description: A stream, and the first and the last seq of consecutive records
          required:
            - id
            - spans
          description: Asks which of these records the backend lacks. The answer is an ack of the stream `id`, with `missing`
      required:
        - v
        - unit
        - version
        - stream
        - time
        - uptimeS
        - state
        - reason
        - position
        - gps
        - modems
        - today
        - backlog
        - uplink
        - disk
        - alarms
        - settings
    command:
      type: object
      properties:
        id:
          type: string
          pattern: ^[\w.:-]{1,64}$
        name:
          type: string
          maxLength: 64
          description: 'One of: pause, resume, resend, restart-modem, restart-agent, diagnostics, configure'
        expires:
          type: string
          format: date-time
        args:
          default: {}
          type: object
          propertyNames:
            type: string
          additionalProperties: {}
      required:
        - id
        - name
        - expires
      allOf:
        - if:
            properties:
              name:
                const: pause
          then:
            properties:
              args:
                type: object
                properties: {}
                additionalProperties: false
        - if:
            properties:
              name:
                const: resume
          then:
            properties:
              args:
                type: object
                properties: {}
                additionalProperties: false
        - if:
            properties:
              name:
                const: resend
          then:
            properties:
              args:
                type: object
                properties:
                  since:
                    anyOf:
                      - type: string
                        format: date
                      - type: string
                        format: date-time
                    description: A local date, or an instant
                required:
                  - since
                additionalProperties: false
        - if:
            properties:
              name:
                const: restart-modem
          then:
            properties:
              args:
                type: object
                properties:
                  operator:
                    description: All modems if left out
                    type: string
                    maxLength: 64
                additionalProperties: false
        - if:
            properties:
              name:
                const: restart-agent
          then:
            properties:
              args:
                type: object
                properties: {}
                additionalProperties: false
        - if:
            properties:
              name:
                const: diagnostics
          then:
            properties:
              args:
                type: object
                properties: {}
                additionalProperties: false
        - if:
            properties:
              name:
                const: configure
          then:
            properties:
              args:
                type: object
                properties:
                  windows:
                    minItems: 1
                    maxItems: 8
                    type: array
                    items:
                      type: string
                      maxLength: 20
                  calibration_enabled:
                    type: boolean
                  calibration_max_per_stop:
                    type: integer
                    minimum: 1
                    maximum: 50
                  flush_seconds:
                    type: number
                    minimum: 1
                    maximum: 3600
                  status_seconds:
                    type: number
                    minimum: 1
                    maximum: 3600
                  compress:
                    type: boolean
                  reset:
                    description: First go back to the settings of the unit's file
                    type: boolean
                additionalProperties: false
    reply:
      type: object
      properties:
        id:
          type: string
          pattern: ^[\w.:-]{1,64}$
        state:
          type: string
          enum:
            - executing
            - successful
            - failed
        reason:
          description: Why it failed
          type: string
        result:
          type: object
          propertyNames:
            type: string
          additionalProperties: {}
      required:
        - id
        - state
