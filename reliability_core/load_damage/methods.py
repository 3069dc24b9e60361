"""The methods that a rule can name."""

from reliability_core.load_damage.feed import Feed
from reliability_core.load_damage.levels import OilIron, Vibration
from reliability_core.load_damage.loads import Fatigue, Rupture

FEEDS: dict[str, type[Feed]] = {feed.method_name: feed for feed in (Fatigue, Rupture, OilIron, Vibration)}
