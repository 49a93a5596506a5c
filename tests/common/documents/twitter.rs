// The types of twitter.json. The file that includes this defines `structs!`.

structs! {
    Twitter<S> {
        statuses: Vec<Status<S>>,
        search_metadata: SearchMetadata<S>,
    }

    Status<S> {
        metadata: Metadata<S> => share,
        created_at: S,
        id: u64,
        id_str: S,
        text: S => share,
        source: S => share,
        truncated: bool,
        in_reply_to_status_id: Option<u64>,
        in_reply_to_status_id_str: Option<S>,
        in_reply_to_user_id: Option<u64>,
        in_reply_to_user_id_str: Option<S>,
        in_reply_to_screen_name: Option<S>,
        user: User<S>,
        geo: Option<S>,
        coordinates: Option<S>,
        place: Option<S>,
        contributors: Option<S>,
        #[serde(skip_serializing_if = "Option::is_none")]
        retweeted_status: Option<Box<Status<S>>> => share,
        retweet_count: u32,
        favorite_count: u32,
        entities: Entities<S>,
        favorited: bool,
        retweeted: bool,
        #[serde(skip_serializing_if = "Option::is_none")]
        possibly_sensitive: Option<bool>,
        lang: S => share,
    }

    Metadata<S> {
        result_type: S,
        iso_language_code: S,
    }

    User<S> {
        id: u64,
        id_str: S,
        name: S,
        screen_name: S,
        location: S,
        description: S,
        url: Option<S>,
        entities: UserEntities<S>,
        protected: bool,
        followers_count: u32,
        friends_count: u32,
        listed_count: u32,
        created_at: S,
        favourites_count: u32,
        utc_offset: Option<i32>,
        time_zone: Option<S>,
        geo_enabled: bool,
        verified: bool,
        statuses_count: u32,
        lang: S,
        contributors_enabled: bool,
        is_translator: bool,
        is_translation_enabled: bool,
        profile_background_color: S,
        profile_background_image_url: S => share,
        profile_background_image_url_https: S => share,
        profile_background_tile: bool,
        profile_image_url: S => prefix,
        profile_image_url_https: S => prefix,
        #[serde(skip_serializing_if = "Option::is_none")]
        profile_banner_url: Option<S>,
        profile_link_color: S,
        profile_sidebar_border_color: S,
        profile_sidebar_fill_color: S,
        profile_text_color: S,
        profile_use_background_image: bool,
        default_profile: bool,
        default_profile_image: bool,
        following: bool,
        follow_request_sent: bool,
        notifications: bool,
    }

    UserEntities<S> {
        #[serde(skip_serializing_if = "Option::is_none")]
        url: Option<Urls<S>>,
        description: Urls<S>,
    }

    Urls<S> {
        urls: Vec<Url<S>>,
    }

    Url<S> {
        url: S,
        expanded_url: S,
        display_url: S,
        indices: (u16, u16),
    }

    Entities<S> {
        hashtags: Vec<Hashtag<S>>,
        symbols: Vec<Hashtag<S>>,
        urls: Vec<Url<S>>,
        user_mentions: Vec<Mention<S>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        media: Option<Vec<Media<S>>>,
    }

    Hashtag<S> {
        text: S,
        indices: (u16, u16),
    }

    Mention<S> {
        screen_name: S,
        name: S,
        id: u64,
        id_str: S,
        indices: (u16, u16),
    }

    Media<S> {
        id: u64,
        id_str: S,
        indices: (u16, u16),
        media_url: S,
        media_url_https: S,
        url: S,
        display_url: S,
        expanded_url: S,
        #[serde(rename = "type")]
        kind: S,
        sizes: Sizes<S>,
        #[serde(skip_serializing_if = "Option::is_none")]
        source_status_id: Option<u64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        source_status_id_str: Option<S>,
    }

    Sizes<S> {
        medium: Size<S>,
        small: Size<S>,
        thumb: Size<S>,
        large: Size<S>,
    }

    Size<S> {
        w: u16,
        h: u16,
        resize: S,
    }

    SearchMetadata<S> {
        completed_in: f64,
        max_id: u64,
        max_id_str: S,
        next_results: S,
        query: S,
        refresh_url: S,
        count: u32,
        since_id: u64,
        since_id_str: S,
    }
}
