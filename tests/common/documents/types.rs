// The types of the other documents. The file that includes this defines `structs!`.

pub type Names<V> = std::collections::BTreeMap<String, V>;

structs! {
    #[serde(rename_all = "camelCase")]
    Catalog<S> {
        area_names: Names<S>,
        audience_sub_category_names: Names<S>,
        block_names: Names<S>,
        events: Names<Event<S>>,
        performances: Vec<Performance<S>>,
        seat_category_names: Names<S>,
        sub_topic_names: Names<S>,
        subject_names: Names<S>,
        topic_names: Names<S>,
        topic_sub_topics: Names<Vec<u32>>,
        venue_names: Names<S>,
    }

    #[serde(rename_all = "camelCase")]
    Event<S> {
        description: Option<S>,
        id: u32,
        logo: Option<S>,
        name: S => share,
        sub_topic_ids: Vec<u32>,
        subject_code: Option<S>,
        subtitle: Option<S>,
        topic_ids: Vec<u32>,
    }

    #[serde(rename_all = "camelCase")]
    Performance<S> {
        event_id: u32,
        id: u32,
        logo: Option<S>,
        name: Option<S>,
        prices: Vec<Price> => share,
        seat_categories: Vec<SeatCategory> => share,
        seat_map_image: Option<S>,
        start: u64,
        venue_code: S => share,
    }

    #[serde(rename_all = "camelCase")]
    Price {
        amount: u32,
        audience_sub_category_id: u32,
        seat_category_id: u32,
    }

    #[serde(rename_all = "camelCase")]
    SeatCategory {
        areas: Vec<Area>,
        seat_category_id: u32,
    }

    #[serde(rename_all = "camelCase")]
    Area {
        area_id: u32,
        block_ids: Vec<u32>,
    }

    Canada<S> {
        #[serde(rename = "type")]
        kind: S,
        features: Vec<Feature<S>>,
    }

    Feature<S> {
        #[serde(rename = "type")]
        kind: S,
        properties: Names<S>,
        geometry: Geometry<S>,
    }

    Geometry<S> {
        #[serde(rename = "type")]
        kind: S,
        coordinates: Vec<Vec<(f64, f64)>>,
    }

    #[serde(rename_all = "camelCase")]
    Builds<S> {
        assigned_labels: Vec<Names<S>>,
        mode: S,
        node_description: S,
        node_name: S,
        num_executors: u32,
        description: S,
        jobs: Vec<Job<S>>,
        overall_load: Names<S>,
        primary_view: View<S>,
        quieting_down: bool,
        slave_agent_port: u16,
        unlabeled_load: Names<S>,
        use_crumbs: bool,
        use_security: bool,
        views: Vec<View<S>>,
    }

    Job<S> {
        name: S,
        url: S => prefix,
        color: S => share,
    }

    View<S> {
        name: S,
        url: S,
    }

    Module<S> {
        graphstate: Option<S>,
        instruments: Vec<Instrument<S>>,
        message: Option<S>,
        name: S,
        orderlist: Option<S>,
        patterns: Vec<Pattern<S>> => share,
        pluginstate: Option<S>,
        samples: Vec<Sample<S>>,
        version: u32,
    }

    Instrument<S> {
        default_filter_cutoff: u32,
        default_filter_cutoff_enabled: bool,
        default_filter_mode: u32,
        default_filter_resonance: u32,
        default_filter_resonance_enabled: bool,
        default_pan: u32,
        duplicate_check_type: u32,
        duplicate_note_action: u32,
        fadeout: u32,
        global_volume: u32,
        graph_insert: u32,
        legacy_filename: S,
        midi_bank: u32,
        midi_channel: u32,
        midi_drum_set: u32,
        midi_program: u32,
        name: S,
        new_note_action: u32,
        note_map: Option<S>,
        panning_envelope: Envelope => share,
        pitch_envelope: Envelope => share,
        pitch_pan_center: u32,
        pitch_pan_separation: u32,
        pitch_to_tempo_lock: u32,
        random_cutoff_weight: u32,
        random_pan_weight: u32,
        random_resonance_weight: u32,
        random_volume_weight: u32,
        sample_map: Option<S>,
        tuning: Option<S>,
        volume_envelope: Envelope => share,
        volume_ramp_down: u32,
        volume_ramp_up: u32,
    }

    Envelope {
        loop_end: u32,
        loop_start: u32,
        nodes: Vec<Point>,
        release_node: u32,
        sustain_end: u32,
        sustain_start: u32,
    }

    Point {
        tick: u32,
        value: u32,
    }

    Pattern<S> {
        data: Option<Vec<Note>>,
        name: S,
        rows: u32,
        rows_per_beat: u32,
        rows_per_measure: u32,
    }

    Note {
        channel: u32,
        fxcmd: u32,
        fxparam: u32,
        instr: u32,
        note: u32,
        row: u32,
        volcmd: u32,
        volval: u32,
    }

    Sample<S> {
        c5_samplerate: u32,
        global_volume: u32,
        legacy_filename: S,
        length: u32,
        loop_end: u32,
        loop_start: u32,
        name: S,
        pan: u32,
        sustain_end: u32,
        sustain_start: u32,
        vibrato_depth: u32,
        vibrato_rate: u32,
        vibrato_sweep: u32,
        vibrato_type: u32,
        volume: u32,
    }

    #[serde(rename_all = "camelCase")]
    Phone<S> {
        asin: S,
        brand: S => share,
        title: S,
        url: S,
        image: S => suffix,
        rating: f64,
        review_url: S => prefix,
        total_reviews: u32,
        prices: S,
    }

    Thing<S> {
        name: S,
        interactions: Vec<Interaction<S>>,
        #[serde(rename = "@type")]
        kind: S,
        id: S,
        base: S,
        #[serde(rename = "@context")]
        context: S,
    }

    #[serde(rename_all = "camelCase")]
    Interaction<S> {
        links: Vec<Link<S>>,
        output_data: Output<S> => share,
        name: S,
        #[serde(skip_serializing_if = "Option::is_none")]
        writable: Option<bool>,
        #[serde(rename = "@type")]
        kind: Vec<S> => share,
    }

    #[serde(rename_all = "camelCase")]
    Link<S> {
        href: S => prefix,
        media_type: S => share,
    }

    #[serde(rename_all = "camelCase")]
    Output<S> {
        value_type: ValueType<S>,
    }

    ValueType<S> {
        #[serde(rename = "type")]
        kind: S,
    }

    Request<S> {
        time: u64,
        method: S => share,
        url: S => prefix,
        status: u16,
        bytes: u32,
        agent: S => share,
        #[serde(skip_serializing_if = "Option::is_none")]
        referrer: Option<S> => share,
        seconds: f32,
    }

    Order<S> {
        id: u64,
        customer: S => suffix,
        country: S => share,
        lines: Vec<Line<S>>,
        paid: bool,
        note: Option<S>,
    }

    Line<S> {
        product: S => share,
        quantity: u32,
        cents: u32,
    }
}
